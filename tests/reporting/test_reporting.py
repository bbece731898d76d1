"""Reports, matching, lateness, and the timetable at work."""

import csv
import gzip
import json
from collections import Counter
from contextlib import closing
from datetime import timedelta

import msgspec
import pytest

from db.timetables import Timetables
from describer import Engine, load_area
from describer.engine.memory import Memory
from describer.messages import commands as c
from describer.messages.amendments import parse_amendment
from describer.messages.inputs import ForeignCancel, ForeignInterpose, ForeignStep, TakeUpBook, Tick
from describer.messages.records import Record
from describer.offline.replay import Replay
from describer.offline.timetable_import import ImportOptions, import_files
from describer.timetable.book import books_for
from describer.timetabled_engine import TimetabledEngine
from drivers.recordings.events import Event, RecordingReport
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from drivers.simulator.timetable import COLUMNS, timetable_rows, uid_for
from stepping_tables.loading import area_folder
from tests.kit.areas import START, Box, scan, write_area

POINTS = """
    from,to,location,event,direction,platform,offset
    1,2,WEST,depart,down,,-10
    2,3,MID,arrive,down,1,30
    2,8,MID,arrive,down,1,30
    2,4,MID,arrive,down,2,30
    3,,MID,depart,down,1,0
    4,,MID,depart,down,2,0
    ,6,EAST,arrive,down,,0
    ,7,BRANCH,pass,down,,0
    """
BERTHS = "berth,role\n1,entry\n2,\n3,\n4,\n5,\n6,exit\n7,\n8,"
HEADINGS = "train,location,arrive,depart,platform,forms,divides,joins,becomes\n"
THROUGH = "1A23,WEST,,08:05\n,MID,08:10,08:15,1\n,EAST,08:20\n"


class TimetabledBox(Box):
    """Trains are moved by hand, at times of the day."""

    def __init__(self, folder, rows, toml=""):
        super().__init__(
            write_area(folder, "1,2,A", toml=toml, berths_csv=BERTHS, reporting_csv=POINTS),
            rest=False,
        )
        (folder / "t.csv").write_text(HEADINGS + rows)
        with closing(Timetables(str(folder / "d.db"))) as store:
            import_files(store, [folder / "t.csv"], ImportOptions())
            self.book = books_for(store, [self.area], START.date())["NT"]
        self.restart()

    def restart(self):
        self.engine = Engine(self.area, self.engine.memory.duplicate())
        self.timetabled = TimetabledEngine(self.engine)
        self.timetabled.use(self.book)
        self.do(TakeUpBook())

    def do(self, given):
        return self._heard(self.timetabled.apply(self.time, given))

    def at(self, clock, *moves):
        hours, minutes = map(int, clock.split(":"))
        until = START + timedelta(hours=hours - 8, minutes=minutes)
        while (due := self.timetabled.next_tick) and due <= until:
            self.time = due
            self.do(Tick())
        self.time = until
        for move in moves:
            self.do(c.Move(*move.split(">")) if ">" in move else c.Interpose(*move.split()))
        return self

    def amend(self, words):
        return self.do(parse_amendment(words))

    def run_in(self, berth):
        return self.state.runs[self.state.berths[berth.zfill(4)].train]

    @property
    def reports(self):
        return [record for record in self.records if record.type == "report"]

    @property
    def warned(self):
        return [alarm.alarm for alarm in self.state.alarms.values()]

    @property
    def queue(self):
        return [each.description for each in self.state.approaching("0001")]


@pytest.fixture
def timed(tmp_path):
    return lambda rows, toml="": TimetabledBox(tmp_path, rows, toml)


def test_a_report_has_its_offset_and_its_lateness(timed):
    b = timed(THROUGH).at("08:07", "1 1A23", "1>2").at("08:09", "2>3")
    assert [(r.location, r.event, r.platform, r.late_seconds) for r in b.reports] == [
        ("WEST", "depart", None, 110),
        ("MID", "arrive", "1", -30),
    ]
    assert b.reports[0].time == b.reports[0].booked + timedelta(seconds=110)


@pytest.mark.parametrize("description", ["****", "9Z99"])
def test_a_train_with_no_description_or_no_timetable_is_reported_too(timed, description):
    b = timed(THROUGH).at("08:05", f"1 {description}", "1>2")
    assert [(r.description, r.booked, r.late_seconds) for r in b.reports] == [
        (description, None, None)
    ]
    assert b.run_in("2").standing == "unmatched"


def test_every_smart_step_type_with_corpus(tmp_path):
    def row(kind, source, to, stanox, event="A", area="NT"):
        berths = {"FROMBERTH": source, "TOBERTH": to, "BERTHOFFSET": "+5"}
        return {"TD": area, "STEPTYPE": kind, "STANOX": stanox, "EVENT": event, **berths}

    rows = [
        row("I", "", "0001", "1"),
        row("B", "0001", "0002", "2", "B"),
        row("F", "0002", "", "3", "C"),
    ]
    rows += [
        row("T", "", "0004", "4", "D"),
        row("D", "0002", "0004", "5"),
        row("E", "0002", "0004", "6"),
    ]
    rows += [
        row("C", "0004", "", "7"),
        row("D", "0009", "0004", "8"),
        row("I", "", "0001", "9", area="XX"),
    ]
    toml = 'mode = "follow"\n[reporting]\nsmart = "smart.json"\ncorpus = "corpus.gz"'
    folder = write_area(
        tmp_path, toml=toml, smart_json="A title\n" + json.dumps({"BERTHDATA": rows})
    )
    places = [
        {"STANOX": "00001", "TIPLOC": code, "NLCDESC": "Here"} for code in ("HERE", "HERESDG")
    ]
    (folder / "corpus.gz").write_bytes(gzip.compress(json.dumps({"TIPLOCDATA": places}).encode()))
    area = load_area(folder)
    assert area.reporting[0].codes == ("00001", "HERE", "HERESDG")

    steps = [ForeignStep(f"000{n}", f"000{n + 1}", "1A23") for n in (1, 2, 3)]
    worked, reports = TimetabledEngine(Engine(area)), []
    for minute, given in enumerate(
        [ForeignInterpose("0001", "1A23"), *steps, ForeignCancel("0004", "1A23")]
    ):
        reports += [
            r for r in worked.apply(START + timedelta(minutes=minute), given) if r.type == "report"
        ]
    assert sorted((int(r.location), r.time.minute, r.time.second) for r in reports) == [
        (number, minute, 5) for number, minute in enumerate([0, 1, 2, 3, 2, 3, 4], 1)
    ]
    assert [(r.event, r.direction) for r in reports if int(r.location) <= 4] == [
        ("arrive", "up"),
        ("depart", "up"),
        ("arrive", "down"),
        ("depart", "down"),
    ]
    assert worked.engine.memory.state.trails == {}


def test_yesterdays_late_runner(timed):
    b = timed("1A23,WEST,,23:50\n,EAST,00:20\n").at("24:40", "1 1A23", "1>2")
    assert (b.reports[0].working, b.reports[0].late_seconds) == ("1A23-2350/2026-03-02", 2990)


TWICE = THROUGH + "1A23,WEST,,08:45\n,EAST,09:00\n"


def test_a_description_used_twice_goes_by_the_time(timed):
    b = timed(TWICE).at("08:47", "1 1A23", "1>2")
    assert b.reports[0].working.startswith("1A23-0845")


def test_between_the_two_it_does_not_guess_and_the_signaller_says(timed):
    b = timed(TWICE).at("08:33", "1 1A23", "1>2")
    assert (b.run_in("2").standing, len(b.run_in("2").candidates)) == ("ambiguous", 2)
    assert b.reports[0].booked is None
    assert "could be" in b.amend("match 2 1A23")[0]
    b.amend("match 2 1A23-0805")
    assert b.at("08:40", "2>3").reports[1].late_seconds == 1830


def test_the_second_is_known_once_the_first_has_been(timed):
    b = timed(TWICE).at("08:06", "1 1A23", "1>2", "2>6").at("08:33", "1 1A23", "1>2")
    assert b.reports[-1].working.startswith("1A23-0845")


def test_the_match_is_kept_however_late_it_gets_and_over_repeat_visits(timed):
    b = timed(
        "1A23,WEST,,08:05\n,MID,08:10,08:11\n,FAR,08:20,08:21\n,MID,08:30,08:31\n,EAST,08:40\n"
        + "1A23,WEST,,12:00\n,MID,12:05\n"
    )
    b.at("08:05", "1 1A23", "1>2").at("08:10", "2>3").at("08:11", "3>2").at("12:05", "2>3")
    assert [r.booked.strftime("%H:%M") for r in b.reports] == ["08:05", "08:10", "08:11", "08:30"]


def test_lateness_grows_at_a_stand_until_the_train_is_overdue(timed):
    b = timed(THROUGH).at("08:07", "1 1A23", "1>2").at("08:12", "2>3")
    run = b.run_in("3")
    assert run.late_at(b.at("08:16").time) == 150
    assert [t.strftime("%H:%M") for t in run.expected().values()] == ["08:15", "08:20"]
    assert run.late_at(b.at("08:19").time) == 240
    assert [t.strftime("%H:%M") for t in run.expected(b.time).values()] == ["08:19", "08:24"]
    b.restart()
    assert (b.warned, b.at("08:20").warned, b.at("08:25", "3>5").warned) == ([], ["overdue"], [])


def test_wrong_platform_and_off_route(timed):
    b = timed(THROUGH + "2B01,MID,,09:00\n,BRANCH,,09/05\n,QUAY,09:10\n").at(
        "08:09", "2 1A23", "2>4"
    )
    assert b.warned == ["wrong-platform"]
    assert b.at("08:12", "4>7").warned == ["wrong-platform", "off-route"]


def test_a_place_that_the_timetable_leaves_out_is_not_off_route(timed):
    b = timed(THROUGH + "1X01,WEST,,08:00\n,EAST,08:10\n").at(
        "08:00", "1 1X01", "1>2", "2>3", "3>6"
    )
    assert (b.warned, [r.booked is None for r in b.reports]) == ([], [False, True, True, False])


ENTRY = '[[timetable.entries]]\nberth = 1\nat = "west"\ntowards = "east"'
MORNING = (
    "".join(f"1A0{n},WEST,,08:{n}5\n,EAST,08:{n}9\n" for n in (2, 1, 3))
    + "2B01,WEST,,08:16\n,NORTH,09:00\n"
)


def test_entry_queues_fill_in_expected_order_once(timed):
    b = timed(MORNING, ENTRY)
    assert (b.queue, b.at("08:05").queue, b.warned) == ([], ["1A01"], ["offered"])
    b.at("08:15").restart()
    assert b.queue == ["1A01", "1A02"]
    b.amend("retime 1A01 +10.5")
    assert b.at("08:16").queue == ["1A02", "1A01"]
    b.do(c.Cancel("1"))
    b.amend("cancel 1A03")
    assert b.at("08:26", "1>2").queue == []
    assert (b.reports[0].description, b.reports[0].late_seconds) == ("1A01", 20)


def test_the_signaller_replaces_an_offer_or_names_the_real_train(timed):
    b = timed(MORNING, ENTRY).at("08:15", "1 1A02")
    assert b.queue == ["1A02", "1A01"]
    b.do(c.Queue("1", "6Z99"))
    assert b.queue == ["1A02", "6Z99", "1A01"]
    b.do(c.Queue("1", "1A01"))
    assert (b.queue, b.warned) == (["1A02", "6Z99", "1A01"], [])


TURNS = "2A01,WEST,,08:05\n,MID,08:10,,1,2A02\n2A02,MID,,08:20,1\n,EAST,08:30\n"


def changes(mode):
    return f'[timetable]\nchanges = "{mode}"'


@pytest.mark.parametrize(
    ("mode", "berth", "shown"),
    [
        ("off", "3", "2A01"),
        ("booked-platform", "3", "2A02"),
        ("booked-platform", "4", "2A01"),
        ("any-platform", "4", "2A02"),
    ],
)
def test_forming_the_next_working(timed, mode, berth, shown):
    b = timed(TURNS, changes(mode)).at("08:10", "2 2A01", f"2>{berth}")
    assert b.berths == {berth.zfill(4): shown}
    assert b.at("08:22", f"{berth}>5").reports[-1].late_seconds == (
        120 if shown == "2A02" else None
    )


def test_a_signallers_own_interpose_stands(timed):
    b = timed(TURNS, changes("any-platform")).at("08:10", "2 2A01", "2>3", "3 2A01")
    assert b.at("08:20", "3>2", "2>3").berths == {"0003": "2A01"}


def test_a_next_working_that_is_already_in_the_area_is_not_doubled(timed):
    b = timed(TURNS, changes("any-platform")).at("08:10", "4 2A02", "2 2A01", "2>3")
    assert (b.berths, b.warned) == ({"0003": "2A01", "0004": "2A02"}, ["not-changed"])


def test_renumbering_on_the_way_is_done_once(timed):
    b = timed("1A23,WEST,,08:05\n,MID,08:10,08:15,,,,,2B45\n,EAST,08:20\n", changes("any-platform"))
    assert b.at("08:05", "1 1A23", "1>2").at("08:10", "2>3").berths == {"0003": "2B45"}
    assert b.at("08:15", "3 1A23", "3>5").berths == {"0005": "1A23"}
    assert b.reports[-1].late_seconds == 0


@pytest.mark.parametrize(
    ("leaves", "first", "second"), [("08:18", "1A23", "2P01"), ("08:12", "2P01", "1A23")]
)
def test_dividing(timed, leaves, first, second):
    rows = (
        f"1A23,WEST,,08:05\n,MID,08:10,08:15,,,2P01\n,EAST,08:20\n2P01,MID,,{leaves}\n,EAST,08:30\n"
    )
    b = timed(rows, changes("any-platform")).at("08:10", "2 1A23", "2>3")
    assert b.state.berths["0003"].attached.description == "2P01"
    assert b.at("08:15", "3>5").berths == {"0003": second, "0005": first}
    assert [r.description for r in b.at("08:18", "3>2").reports[1:]] == [first, second]


@pytest.mark.parametrize("order", [("1A23", "2P01"), ("2P01", "1A23")])
def test_joining(timed, order):
    b = timed(THROUGH + "2P01,WEST,,08:07\n,MID,08:12,,,,,1A23\n", changes("any-platform"))
    assert b.at("08:10", f"2 {order[0]}", "2>3").berths == {"0003": order[0]}
    assert list(b.at("08:12", f"2 {order[1]}", "2>8").berths.values()) == ["1A23"]


def test_amendments_survive_a_restart(timed):
    b = timed(THROUGH)
    b.amend("add 1Z99 west 08:00 mid 08:06-08:07½ east 8.15")
    b.amend("platform 1a23 mid 2")
    assert "not timed at FAR" in b.amend("retime 1A23 5 far")[0]
    assert "no 9X99" in b.amend("cancel 9X99")[0]
    b.restart()
    b.at("08:06", "2 1Z99", "2>3").at("08:10", "2 1A23", "2>4")
    assert ([r.late_seconds for r in b.reports], b.warned) == ([30, 30], [])
    b.amend("retime 1A23 -2")
    assert b.run_in("4").late_seconds == 150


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


RULES = """
    [[outputs]]
    name = "LATE"
    type = "regulator"
    by_exception = true
    [[outputs]]
    name = "MID"
    type = "file"
    locations = ["mid"]
    origins = ["west"]
    destinations = ["east"]
    classes = [1]
    """


def test_routing_by_rules_and_by_a_margin_that_can_be_changed(timed):
    b = timed(THROUGH, RULES).at("08:07", "1 1A23", "1>2").at("08:12", "2>3")
    assert "no output named MID reports by exception" in b.amend("margin mid 5")[0]
    b.amend("margin late 5")
    b.restart()
    b.at("08:19", "3>5").at("08:26", "5>6", "2 1Z99", "2>3")
    assert [r.outputs for r in b.reports] == [(), ("LATE", "MID"), ("MID",), ("LATE",), ()]
    assert b.state.regulator["1A23"].location == "EAST"


@pytest.mark.parametrize(("seconds", "shown"), [(20, (45, 3)), (20.25, (44.2, 0.3)), (1, None)])
def test_a_speed_is_only_as_precise_as_its_times(box, seconds, shown):
    b = box("1,2,A\n2,3,B", toml='[[speed_sections]]\nname = "S"\nfrom = 1\nto = 2\nmetres = 400')
    worked = TimetabledEngine(b.engine)

    def measure(minute):
        start = START + timedelta(minutes=minute)
        worked.apply(start, scan("track A clear", "track B clear", refresh=True))
        worked.apply(start, scan("track A occupied"))
        records = worked.apply(start + timedelta(seconds=seconds), scan("track B occupied"))
        return next(((r.mph, r.plus_or_minus) for r in records if r.type == "speed"), None)

    assert measure(1) == shown
    worked.apply(b.engine.now, parse_amendment("speed s off"))
    assert measure(2) is None


def test_stand_clear_follows_a_non_stopping_train_to_another_platform(timed):
    b = timed(THROUGH + "1X01,WEST,,08:00\n,MID,,08/03,1\n,EAST,08:10\n")
    b.at("08:00", "1 1X01", "1>2", "2>4", "4>6").at("08:05", "1 1A23", "1>2", "2>3")
    assert [(r.description, r.platform) for r in b.records if r.type == "stand-clear"] == [
        ("1X01", "1"),
        ("1X01", "2"),
    ]
