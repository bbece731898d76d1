"""Stores a stretch of the demo's simulated railway, run to its timetable."""

import csv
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
from drivers.simulator.timetable import COLUMNS, timetable_rows
from stepping_tables.loading import area_folder


def store_simulation(folder, location, start, hours, faults):
    area, layout = load_area("demo"), load_layout(area_folder("demo"))
    with (path := folder / "timetable.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *timetable_rows(layout)])
    railway = Railway(layout, start, 1, faults, keep_history=True)
    heard = railway.run_until(start + timedelta(hours=hours))
    events = (Event(area, time, given) for time, each in heard for given in each)
    with closing(Timetables(location)) as timetables, closing(Database(location)) as database:
        import_files(timetables, [path], ImportOptions())
        journal_recording(events, RecordingReport("", print), Journal(database), timetables)
        Register(Journal(database)).enrol([KnownArea("NT", "Northgate", "Europe/London", "{}")])
    return railway
