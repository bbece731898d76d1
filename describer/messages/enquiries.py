"""A question about the past, and its answer."""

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
Words = Annotated[str, Meta(max_length=200, pattern=r"^[^\x00]*$")]

_TIME_COLUMNS: Final = ("time", "booked", "since")


class Enquiry(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Dates and times are as people type them. With none, it is about today."""

    kind: Kind = "register"
    area: Words = ""
    train: Words = ""
    at: Words = ""
    date: Words = ""
    start: Words = field(default="", name="from")
    end: Words = field(default="", name="to")
    time: Words = ""
    by: Literal["train", "class", "location"] = "class"
    via: Words = ""
    search: Words = ""
    dates: DateOrder | None = None
    limit: Annotated[int, Meta(ge=0)] = 0  # keeps the last rows


class Table(Struct):
    title: str
    columns: tuple[str, ...]
    rows: list[dict[str, Any]]

    def with_times(self) -> "Table":
        """After a journey as JSON, in which they are text."""
        for row in self.rows:
            row.update(
                {
                    key: datetime.fromisoformat(row[key])
                    for key in _TIME_COLUMNS
                    if isinstance(row.get(key), str)
                }
            )
        return self

    def for_people(self) -> Iterator[list[str]]:
        """The headings and then each row, in words, without the columns that say nothing."""
        shown = [
            column
            for column in self.columns
            if any(_in_words(column, row[column]) for row in self.rows)
        ]
        if "name" in shown:
            shown.remove("location")
        if len({row.get("area") for row in self.rows}) == 1 and "area" in shown:
            shown.remove("area")
        if "text" in shown:
            shown = [
                column
                for column in shown
                if column not in ("type", "from", "to", "alarm", "berth", "event")
            ]
        headings = {"name": "location", "late_seconds": "running"}
        yield [
            headings.get(column, column).replace("_percent", " min %").replace("_", " ")
            for column in shown
        ]
        for row in self.rows:
            yield [
                _in_words(
                    column, row[column] if column != "name" else row["name"] or row["location"]
                )
                for column in shown
            ]


def _in_words(column: str, value: object) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, datetime):
        return f"{value:%H:%M:%S}" if column == "booked" else f"{value:%Y-%m-%d %H:%M:%S}"
    if column == "late_seconds" and isinstance(value, int):
        return lateness(value)
    return (
        "yes"
        if value is True
        else f"{value:g}"
        if isinstance(value, float)
        else printable(str(value))
    )
