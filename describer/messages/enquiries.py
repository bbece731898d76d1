"""A request for a report, and the table that answers it."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Final, Literal

from msgspec import Meta, Struct, field

from describer.messages.record_text import lateness
from stepping_tables.files.text import printable
from stepping_tables.files.times import DateOrder

Kind = Literal[
    "register", "train", "positions", "punctuality", "sections", "alarms", "actions", "speeds"
]
# Text that a user typed. PostgreSQL cannot take a NUL.
Words = Annotated[str, Meta(max_length=200, pattern=r"^[^\x00]*$")]

_TIME_COLUMNS: Final = ("time", "booked", "since")
# A row's `text` says all of these in a sentence.
_COLUMNS_IN_TEXT: Final = ("type", "from", "to", "alarm", "berth", "event")
_HEADINGS: Final = {"name": "location", "late_seconds": "running"}


class Enquiry(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A request for a report, with the options of `describer report`.

    Dates and times are as people type them. With none, it is about today.
    """

    kind: Kind = "register"
    area: Words = ""
    train: Words = ""  # a description, in which ? and * are wildcards
    at: Words = ""  # a location's code or name
    date: Words = ""
    start: Words = field(default="", name="from")
    end: Words = field(default="", name="to")
    time: Words = ""  # the moment, for positions
    by: Literal["train", "class", "location"] = "class"  # how punctuality is grouped
    via: Words = ""  # the graph's locations, parted by commas
    search: Words = ""  # words that a row must have
    dates: DateOrder | None = None
    limit: Annotated[int, Meta(ge=0)] = 0  # how many of the last rows to keep, or 0 for all


class Table(Struct):
    """A finished report. Each row has a value, perhaps None, for every column."""

    title: str
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]

    def parse_times(self) -> "Table":
        """Turns times that came as JSON text back into datetimes, in place. Returns the table."""
        for row in self.rows:
            for column in _TIME_COLUMNS:
                if isinstance(row.get(column), str):
                    row[column] = datetime.fromisoformat(row[column])
        return self

    def as_text(self) -> Iterator[list[str]]:
        """Yields the headings and then each row, as text, without the columns that add nothing."""
        shown = self._columns_worth_showing()
        yield [_heading(column) for column in shown]
        for row in self.rows:
            yield [_in_words(column, _shown_value(row, column)) for column in shown]

    def _columns_worth_showing(self) -> list[str]:
        filled = [
            column
            for column in self.columns
            if any(_in_words(column, row[column]) for row in self.rows)
        ]
        needless: set[str] = set()
        if "name" in filled:
            needless.add("location")
        if len({row.get("area") for row in self.rows}) == 1:
            needless.add("area")
        if "text" in filled:
            needless.update(_COLUMNS_IN_TEXT)
        return [column for column in filled if column not in needless]


def _heading(column: str) -> str:
    return _HEADINGS.get(column, column).replace("_percent", " min %").replace("_", " ")


def _shown_value(row: dict[str, Any], column: str) -> object:
    """Returns a cell's value, with a location's code standing in for a name that it lacks."""
    if column == "name":
        return row["name"] or row["location"]
    return row[column]


def _in_words(column: str, value: object) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, datetime):
        return f"{value:%H:%M:%S}" if column == "booked" else f"{value:%Y-%m-%d %H:%M:%S}"
    if column == "late_seconds" and isinstance(value, int):
        return lateness(value)
    if value is True:
        return "yes"
    if isinstance(value, float):
        return f"{value:g}"
    return printable(str(value))
