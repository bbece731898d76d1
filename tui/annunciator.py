"""Decides when alarms flash and when the bell sounds."""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from describer.messages.records import Interposed, Queued, Record, Stepped
from tui.colours import ColouredText
from tui.model.area_view import AreaView
from tui.model.outstanding import ListedAlarm, new_alarms

# New alarms are lit for this long, and then dark for as long.
FLASH_SECONDS: Final = 0.5
_FLASHES_PER_RING: Final = 4


class Annunciator:
    """Keeps the beat by which new alarms flash and ring, and rings for approaching trains."""

    def __init__(self, ring: Callable[[], None], *, approach_sound: bool) -> None:
        self.approach_sound = approach_sound
        self._ring = ring
        self._flashes = 0

    @property
    def lit(self) -> bool:
        """True in the half of each flash in which new alarms show their colour."""
        return self._flashes % 2 == 0

    def flash(self, alarms: Sequence[ListedAlarm], *, audible: bool) -> None:
        """Moves on one beat, and rings if it is time to. Call it every `FLASH_SECONDS`."""
        if not new_alarms(alarms):
            self._flashes = 0
            return
        if audible and self._flashes % _FLASHES_PER_RING == 0:
            self._ring()
        self._flashes += 1

    def ring_for_approach(self, view: AreaView, records: Iterable[Record]) -> None:
        """Rings once if the records bring any train to an entry."""
        if self.approach_sound and any(_is_approach(view, record) for record in records):
            self._ring()

    def summary(self, alarms: Sequence[ListedAlarm]) -> ColouredText:
        """For the title bar: a count of the new alarms, or else of all, in the worst's colour."""
        if new := new_alarms(alarms):
            return ColouredText(f"{len(new)} NEW", _worst_severity(new) if self.lit else "label")
        if alarms:
            return ColouredText(f"{len(alarms)} outstanding", _worst_severity(alarms))
        return ColouredText("", "label")


def _worst_severity(alarms: Iterable[ListedAlarm]) -> str:
    return "alarm" if any(listed.alarm.severity == "alarm" for listed in alarms) else "warning"


def _is_approach(view: AreaView, record: Record) -> bool:
    if isinstance(record, Interposed) and (record.cause == "queue" or record.replaced):
        return False  # a train that was already there has moved up, or been renamed
    return isinstance(record, Interposed | Queued | Stepped) and view.is_entry(record.to)
