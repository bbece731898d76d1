"""The latest amendments, each kept with what it replaced so that it can be undone."""

from datetime import timedelta
from typing import Final

from msgspec import Struct

from describer.messages.records import AmendmentUndone, Undoable

AMENDMENTS_KEPT: Final = 100
# How long an amendment can be undone for. It is less than any amended working is remembered.
UNDO_PERIOD: Final = timedelta(hours=24)


class UndoableAmendments(Struct):
    """The amendments that have not been undone. It is stored as part of the engine's `Memory`."""

    by_number: dict[int, Undoable] = {}  # oldest first
    last_number: int = 0

    def keep(self, record: Undoable) -> None:
        self.last_number = record.made.amendment
        self.by_number[self.last_number] = record
        if len(self.by_number) > AMENDMENTS_KEPT:
            del self.by_number[next(iter(self.by_number))]

    def drop(self, record: AmendmentUndone) -> None:
        self.by_number.pop(record.made.amendment, None)
