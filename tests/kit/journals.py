"""Makes small journals by hand, and asks for reports of them."""

from datetime import UTC, datetime

from db.journal import JournalEntry
from db.register import KnownArea, Register
from db.verification import Verification
from describer import Engine, Interpose, load_area
from describer.history.reports import ReportQuery
from describer.messages.commands import Cancel, Move
from describer.messages.enquiries import Enquiry
from describer.timetabled_engine import TimetabledEngine
from drivers.recordings.plain_log import at_rest
from tests.kit.areas import write_area

ALL_ENTRIES = 10**9
_POINTS = "from,location,event,direction,name\n1,WEST,depart,down,Westby\n2,EAST,pass,down,"


def march(day, hour=0, minute=0, second=0):
    return datetime(2026, 3, day, hour, minute, second, tzinfo=UTC)


def ask(store, kind="register", **options):
    """Returns a report's rows, as asked for at 02:00 on 3 March. By default it is of the 2nd."""
    asked = Enquiry(kind, **{"date": "2 March 2026"} | options)
    return ReportQuery(store, asked, march(3, 2)).table().rows


def verdict(journal, archives, noted=None):
    return Verification(journal, archives, "NT", noted or {}).verdict()


def damage(database, table, column, value, where):
    """Overwrites a column as a failing disk might. Bytes are stored as text, be they UTF-8 or not.

    A function is given the text that is there, as bytes, and returns what to put in its place.
    """
    with database.writing() as connection:
        run = connection.exec_driver_sql
        if callable(value):
            value = value(run(f"SELECT {column} FROM {table} WHERE {where}").scalar_one().encode())
        if not isinstance(value, bytes):
            literal = value
        elif database.path:
            literal = f"CAST(x'{value.hex()}' AS TEXT)"
        else:
            run("CREATE CAST (bytea AS text) WITHOUT FUNCTION")  # which checks nothing
            literal = f"CAST(decode('{value.hex()}', 'hex') AS text)"
        assert run(f"UPDATE {table} SET {column} = {literal} WHERE {where}").rowcount
        if "decode" in str(literal):
            run("DROP CAST (bytea AS text)")


def flipped(text):
    """Turns 1A22 into 1A23, which takes one bit."""
    assert b"1A22" in text
    return text.replace(b"1A22", b"1A23")


def not_utf8(text):
    return text[:3] + bytes([text[3] | 0x80]) + text[4:]


class JournalledLine:
    """Three berths in a row, with two reporting points, whose every input is stored."""

    def __init__(self, journal, folder, area_id="NT", zone="UTC"):
        steps, toml = "1,2,A\n2,3,B\n3,CLEAR OUT,C", f'timezone = "{zone}"'
        self.area = load_area(
            write_area(folder / area_id, steps, area_id=area_id, toml=toml, reporting_csv=_POINTS)
        )
        self.journal, self.seq = journal, 0
        self._engine = TimetabledEngine(Engine(self.area))
        Register(journal).enrol([KnownArea.of(self.area)])

    def do(self, time, *inputs, origin="test"):
        entries = []
        for given in inputs if self.seq else (at_rest(self.area), *inputs):
            self.seq += 1
            records = self._engine.apply(time, given)
            entries.append(JournalEntry(self.area.id, self.seq, time, origin, given, records))
        self.journal.append(entries)

    def depart(self, time, description):
        """A train appears, and is reported leaving WEST."""
        self.do(time, Interpose("1", description), Move("1", "2"))

    def run(self, time, description):
        """A train is reported at WEST and at EAST, and is then cancelled."""
        self.depart(time, description)
        self.do(time, Move("2", "3"), Cancel("3"))
