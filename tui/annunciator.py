"""Decides when alarms flash and when the bell sounds."""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from describer.messages.records import Interposed, Queued, Record, Stepped
from tui.lists.listings import Outstanding
from tui.model.area_view import AreaView

FLASH_SECONDS: Final = 0.5
_FLASHES_PER_RING: Final = 4


class Annunciator:
    def __init__(self, ring: Callable[[], None], *, approach_sound: bool) -> None:
        self.approach_sound = approach_sound
        self._ring = ring
        self._flashes = 0

    @property
    def lit(self) -> bool:
        return self._flashes % 2 == 0

    def flash(self, alarms: Sequence[Outstanding], *, audible: bool) -> None:
        if all(each.acknowledged for each in alarms):
            self._flashes = 0
            return
        if audible and self._flashes % _FLASHES_PER_RING == 0:
            self._ring()
        self._flashes += 1

    def hear(self, view: AreaView, records: Iterable[Record]) -> None:
        if self.approach_sound and any(_is_approach(view, record) for record in records):
            self._ring()

    def summary(self, alarms: Sequence[Outstanding]) -> tuple[str, str]:
        """Words for the title bar, and the name of their colour."""
        new = [each for each in alarms if not each.acknowledged]
        if not (counted := new or alarms):
            return "", "label"
        severity = min(each.alarm.severity for each in counted)
        words = f"{len(counted)} {'NEW' if new else 'outstanding'}"
        return words, severity if self.lit or not new else "label"


def _is_approach(view: AreaView, record: Record) -> bool:
    if isinstance(record, Interposed) and (record.cause == "queue" or record.replaced):
        return False
    return isinstance(record, Interposed | Queued | Stepped) and view.is_entry(record.to)
