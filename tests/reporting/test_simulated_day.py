"""Every report of a simulated day, against what the simulator knows really happened."""

import csv
from collections import Counter
from contextlib import closing
from datetime import timedelta

import msgspec
import pytest

from db.timetables import Timetables
from describer import load_area
from describer.engine.memory import Memory
from describer.messages.records import Record
from describer.offline.replay import Replay
from describer.offline.timetable_import import ImportOptions, import_files
from drivers.recordings.events import Event, RecordingReport
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from drivers.simulator.timetable import COLUMNS, timetable_rows, uid_for
from stepping_tables.loading import area_folder
from tests.kit.areas import START


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_on_a_simulated_day_every_report_has_the_right_train_and_lateness(tmp_path, seed):
    area, layout = load_area("demo"), load_layout(area_folder("demo"))
    rows = list(timetable_rows(layout))
    with (path := tmp_path / "t.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *rows])
    start = START + timedelta(hours=9)  # so as to run through midnight
    railway = Railway(layout, start, seed, Faults(bobbing=0.1, late_train=0.4), keep_history=True)
    heard = railway.run_until(start + timedelta(hours=12))
    events = (Event(area, time, given) for time, each in heard for given in each)
    with closing(Timetables(str(tmp_path / "d.db"))) as store:
        import_files(store, [path], ImportOptions())
        replay = Replay(RecordingReport("", print), store)
        records = [record for batch in replay.run(events) for record in batch]

    booked = {
        (row[1], row[2]): dict(zip(("arrive", "depart", "pass"), row[3:6], strict=True))
        for row in rows
    }
    truth = Counter()
    for train in railway.history:
        for passing in train.passings:
            uid, point = uid_for(layout, train, passing.working), passing.point
            times = booked[uid, point.location]
            text = times[point.event] or times["pass"]
            seconds = int(text[:2]) * 3600 + int(text[3:5]) * 60 + 30 * text.count("½")
            late = (passing.seconds - seconds + 43_200) % 86_400 - 43_200
            truth[passing.description, uid, point.location, point.event, round(round(late, 3))] += 1
    reported = Counter(
        (r.description, r.working and r.working.split("/")[0], r.location, r.event, r.late_seconds)
        for r in records
        if r.type == "report"
    )
    assert reported == truth
    assert sum(key[-1] > 300 for key in truth) > 200

    recalled = Memory()
    recalled.recall(start, msgspec.json.decode(msgspec.json.encode(records), type=list[Record]))
    assert recalled.state == replay.areas["NT"].engine.memory.state
