"""Holds a describer to its first duty: no description is on another train without a warning."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Final

from describer.messages.records import Alarm
from describer.messages.state import AreaState
from drivers.simulator.railway import Railway
from stepping_tables.berths import Berth
from stepping_tables.names import MARKER

# A track must stay clear, or occupied, for some seconds before it can be believed.
ALLOWANCE: Final = timedelta(seconds=15)


class Misplacements:
    """Watches for descriptions that are shown in another train's berth, and not in their own.

    One is excused by an alarm that has named it since it was last with its own train. None is
    judged while every input is unknown, for the whole panel then says that it is not to be trusted.
    """

    def __init__(self, railway: Railway, berths: Mapping[str, Berth]) -> None:
        self._railway = railway
        self._berths = berths
        self._named: set[str] = set()
        self._since: dict[str, datetime] = {}  # each description that is misplaced, and from when
        self._reported: set[str] = set()

    def unwarned(self, time: datetime, state: AreaState, alarms: Iterable[Alarm]) -> Iterator[str]:
        """Yields a sentence, once, for each. `alarms` are those just raised."""
        truth: dict[str, set[str]] = {}
        for train in self._railway.trains.values():
            for berth in self._railway.layout.places_of(train.berth) if train.berth else ():
                truth.setdefault(berth, set()).add(train.description)
        shown = {
            occupant.description: berth
            for berth, occupant in state.berths.items()
            if not (occupant.copy or self._berths[berth].role or occupant.description == MARKER)
        }
        right = {text for text, berth in shown.items() if text in truth.get(berth, ())}
        misplaced = {text for text, berth in shown.items() if berth in truth} - right
        self._named -= right - {doubt.description for doubt in state.doubts.values()}
        self._named |= {text for alarm in alarms for text in _descriptions_in(alarm)}
        self._since = {text: self._since.get(text, time) for text in misplaced if state.inputs}
        for text in sorted(self._since.keys() - self._named - self._reported):
            if time - self._since[text] > ALLOWANCE:
                self._reported.add(text)
                yield f"{text} is in {shown[text]}, on {' or '.join(sorted(truth[shown[text]]))}"


def _descriptions_in(alarm: Alarm) -> list[str]:
    return [alarm.description or "", *alarm.message.replace(":", " ").replace(",", " ").split()]
