"""Stores a stretch of the demo's simulated railway, run to its timetable."""

from contextlib import closing
from datetime import timedelta

from db.database import Database
from db.journal import Journal
from db.register import KnownArea, Register
from db.timetables import Timetables
from describer import load_area
from describer.offline.recording_journal import journal_recording
from describer.offline.timetable_import import ImportOptions, import_files
from drivers.recordings.events import Event, RecordingReport
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from drivers.simulator.timetable import write_timetable
from stepping_tables.loading import area_folder


def store_simulation(folder, location, start, hours, faults):
    """Fills the database at `location`, and returns the railway, whose `history` is the truth."""
    area = load_area("demo")
    layout = load_layout(area_folder("demo"))
    path = folder / "timetable.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        write_timetable(layout, file)
    railway = Railway(layout, start, 1, faults, keep_history=True)
    heard = railway.run_until(start + timedelta(hours=hours))
    events = (Event(area, time, given) for time, batch in heard for given in batch)
    with closing(Timetables(location)) as timetables, closing(Database(location)) as database:
        import_files(timetables, [path], ImportOptions())
        journal_recording(events, RecordingReport("", print), Journal(database), timetables)
        Register(Journal(database)).enrol([KnownArea("NT", "Northgate", "Europe/London", "{}")])
    return railway
