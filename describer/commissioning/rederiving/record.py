"""The file in an area's folder that remembers what was last derived."""

import hashlib
from typing import Final, Literal

import msgspec

from describer.commissioning.rederiving.entries import Cells, Entry

# The dot keeps it from whatever looks through a folder for timetables.
RECORD: Final = ".derived.json"

# written: it was put in the sheet.
# theirs: the engineer had written a row for the same thing, so no row is ever removed for it.
# waiting: it was left out while other rows do its work, and is looked at again each time.
# declined: the sheet does without it, and it is never added.
Fate = Literal["written", "theirs", "waiting", "declined"]


class RecordedRow(msgspec.Struct, omit_defaults=True):
    """A row that a drawing gave, and what became of it."""

    cells: Cells
    notes: tuple[str, ...] = ()
    in_force: bool = True
    fate: Fate = "written"

    @classmethod
    def of(cls, entry: Entry, fate: Fate = "written") -> "RecordedRow":
        return cls(entry.cells, entry.notes, entry.in_force, fate)


class Record(msgspec.Struct):
    """What a drawing last gave."""

    drawing: str  # its `digest_of`
    sheets: dict[str, list[RecordedRow]]  # by the stem of the file's name

    @classmethod
    def decode(cls, data: bytes) -> "Record":
        """Raises ValueError if it is damaged."""
        try:
            return msgspec.json.decode(data, type=cls)
        except (msgspec.DecodeError, RecursionError) as error:
            raise ValueError(str(error)) from None

    def encode(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self), indent=1) + b"\n"


def digest_of(picture: str) -> str:
    """The same for two drawings that differ only in spaces at the ends of their lines."""
    lines = (line.rstrip() for line in picture.rstrip().split("\n"))
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()
