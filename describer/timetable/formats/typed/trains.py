"""A train as a sheet gives it, in whatever shape, before its times and days are understood."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from describer.timetable.formats.typed.footnotes import Footnotes

# The kinds of time, besides "arrive", "depart" and "pass".
TIME: Final = "time"  # the sheet does not say which it is
BOTH: Final = "both"  # one cell for the arrival and the departure

# The kinds of fact, besides those that are named after a column.
NOTE: Final = "note"
MARK: Final = "mark"  # a note in which a letter or a sign must have a footnote
TITLE: Final = "title"
FOOTER: Final = "footer"  # words under the last train, which are not a footnote


class Entry(NamedTuple):
    """One cell, with the kind of thing that it says."""

    line: int
    kind: str
    text: str


@dataclass
class TypedCall:
    """A train's times at one place. `details` are its platform, and the trains that it names."""

    line: int
    location: str
    times: list[Entry] = field(default_factory=list)
    details: list[Entry] = field(default_factory=list)


@dataclass
class TypedTrain:
    """All that a sheet says of one train. Its titles are in the order that they were met."""

    line: int
    description: str  # as typed, with anything that follows it in the cell
    footnotes: Footnotes
    titles: tuple[Entry, ...]
    facts: list[Entry] = field(default_factory=list)
    calls: list[TypedCall] = field(default_factory=list)
    # Trains with the same value are side by side in one table, and so in order of time.
    table: object = None
    in_grid: bool = False

    def about(self, error: ValueError) -> str:
        """Words a mistake. In a grid it names the train, as a line there has many."""
        is_named = not self.in_grid or str(error).startswith(self.description)
        return str(error) if is_named else f"{self.description}: {error}"

    def stated(self, *kinds: str) -> list[Entry]:
        return [fact for fact in self.facts if fact.kind in kinds]

    def first(self, kind: str) -> str:
        return next((fact.text for fact in self.facts if fact.kind == kind), "")


class EntryError(ValueError):
    """A cell cannot be read."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line
