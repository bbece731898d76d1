"""A small line with reporting points, and workings to run over it. No database is involved.

WEST            MID            EAST
1 --> 2 --> 3 or 8 (platform 1) --> 5 --> 6
            4      (platform 2)     7 (BRANCH)

1 is an entry and 6 an exit. Trains are moved by hand, so they can go from any berth to any other.
"""

from datetime import timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from describer import Engine, load_area
from describer.messages import commands as c
from describer.messages.amendments import parse_amendment
from describer.messages.inputs import TakeUpBook, Tick
from describer.messages.records import Report
from describer.messages.stream import public
from describer.messages.workings import Association, Call, Working
from describer.timetable.book import Book, Places
from describer.timetable.matching import Timetable
from describer.timetabled_engine import TimetabledEngine
from tests.kit.areas import START, scan, write_area

DAY = START.date()
STEPS = "1,2,A\n2,3,B\n3,5,C\n5,6,D\n7,CLEAR OUT,E"
BERTHS = "berth,role\n1,entry\n2,\n3,\n4,\n5,\n6,exit\n7,\n8,"
POINTS = """
    from,to,location,event,direction,platform,offset,line,name
    1,2,WEST,depart,down,,-10
    2,3,MID,arrive,down,1,30,Down Main,Midford
    2,8,MID,arrive,down,1,30,,Midford
    2,4,MID,arrive,down,2,30,,Midford
    3,,MID,depart,down,1,0,,Midford
    4,,MID,depart,down,2,0,,Midford
    ,6,EAST,arrive,down,,0
    ,7,BRANCH,pass,down,,0
    """
ENTRY = '[[timetable.entries]]\nberth = 1\nat = "west"\ntowards = "east"\n'


def clock(text):
    """The moment of "08:05" or "08:05:30" on the test day. "24:10" is on the next."""
    hours, minutes, seconds = map(float, f"{text}:0".split(":")[:3])
    return START.replace(hour=0) + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def key(uid):
    return f"{uid}/{DAY}"


def working(description, *calls, uid=None, does=(), **fields):
    """A working on the test day, whose UID is by default its description.

    A call is "MID 08:10-08:15" for a stop, with any other fields after it, as in "platform=1". One
    time is a departure at the start, an arrival at the end and a pass between. Each of `does` is
    an association, as in "forms 2A02 MID".
    """
    made = []
    for index, text in enumerate(calls):
        location, times, *settings = text.split()
        one_time = {0: "depart", len(calls) - 1: "arrive"}.get(index, "passing")
        kinds = ("arrive", "depart") if "-" in times else (one_time,)
        timed = dict(zip(kinds, map(clock, times.split("-")), strict=True))
        made.append(Call(location, **timed, **dict(setting.split("=") for setting in settings)))
    associations = tuple(
        Association(kind, location, key(other)) for kind, other, location in map(str.split, does)
    )
    uid = uid or description
    return Working(uid, DAY, description, tuple(made), associations=associations, **fields)


THROUGH = working("1A23", "WEST 08:05", "MID 08:10-08:15 platform=1", "EAST 08:20")


def report(time, location, description="1A23", late=None, **fields):
    """A report made up from nothing. With `late`, in seconds, it is of a matched train."""
    defaults = {"area": "NT", "train": 1, "event": "pass", "direction": "down", "platform": None}
    booked = None if late is None else clock(time) - timedelta(seconds=late)
    return Report(
        time=clock(time),
        description=description,
        location=location,
        booked=booked,
        late_seconds=late,
        **(defaults | {"working": None if late is None else key(description)} | fields),
    )


def passes_over(track):
    """The scans of a train running on to a track, which fire the rows that it triggers."""
    return scan(f"track {track} clear", refresh=True), scan(f"track {track} occupied")


@cache
def line(toml="", *, steps=STEPS, berths=BERTHS, points=POINTS):
    """The area. Each variant is loaded only once, for nothing changes it."""
    with TemporaryDirectory() as folder:
        files = {"berths_csv": berths} | ({"reporting_csv": points} if points else {})
        return load_area(write_area(Path(folder), steps, toml=toml, **files))


class TimetabledBox:
    """Works the line to a timetable, from 08:00. `variant` is passed on to `line`."""

    def __init__(self, *workings, toml="", **variant):
        self.area = line(toml, **variant)
        self.engine = Engine(self.area)
        self.timetabled = TimetabledEngine(self.engine)
        self.time = START
        self.records = []
        self.load(*workings)

    def load(self, *workings):
        """Replaces the timetable, and returns the records that this makes."""
        self.book = Book(Places(self.area, {}), workings)
        self.timetabled.use_book(self.book)
        return self.do(TakeUpBook())

    def restart(self):
        self.engine = Engine(self.area, self.engine.memory.duplicate())
        self.timetabled = TimetabledEngine(self.engine)
        return self.load(*self.book.by_key.values())

    def do(self, given):
        records = self.timetabled.apply(self.time, given)
        self.records += records
        return records

    def at(self, time, *actions):
        """Lets time pass, and then acts: "1 1A23" interposes, "1>2" moves, or give any input."""
        while (due := self.timetabled.next_tick) and due <= clock(time):
            self.time = due
            self.do(Tick())
            assert self.timetabled.next_tick != due, "a tick left its work undone"
        self.time = clock(time)
        for action in actions:
            if isinstance(action, str):
                is_move = ">" in action
                action = c.Move(*action.split(">")) if is_move else c.Interpose(*action.split())
            assert "refused" not in [record.type for record in self.do(action)], action
        return self

    def amend(self, words):
        return public(self.do(parse_amendment(words)))

    def refusal(self, words):
        """Why an amendment is refused. Nothing else may come of it."""
        (refused,) = self.amend(words)
        assert (refused.time, refused.area, refused.code) == (self.time, "NT", "conflict")
        return refused.reason

    def run_in(self, berth):
        return self.state.runs[self.state.berths[berth.zfill(4)].train]

    def made(self, kind):
        """The records of one type, so far."""
        return [record for record in self.records if record.type == kind]

    @property
    def state(self):
        return self.engine.memory.state

    @property
    def timetable(self):
        return Timetable(self.book, self.state)

    @property
    def berths(self):
        """What each busy berth shows, by its name without the leading zeros."""
        return {berth.lstrip("0"): shown for berth, shown in self.engine.berths.items()}

    @property
    def queue(self):
        return [occupant.description for occupant in self.state.approaching("0001")]

    @property
    def reports(self):
        return self.made("report")

    @property
    def warned(self):
        """The kinds of the outstanding alarms."""
        return [alarm.alarm for alarm in self.state.alarms.values()]

    @property
    def warnings(self):
        """The outstanding alarms, each as its kind, subject, description and message."""
        alarms = self.state.alarms.values()
        return [(alarm.alarm, alarm.subject, alarm.description, alarm.message) for alarm in alarms]

    @property
    def cleared(self):
        """The kind of each alarm that has cleared, and why."""
        return [(record.alarm, record.cause) for record in self.made("alarm-cleared")]
