"""What each key of a fringe unit does, and when the main box has answered it."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from describer.link.frame_types import RESET, RUB_OUT, OfferFrame, set_up_after
from describer.link.satellite_end import SatelliteEnd
from stepping_tables.settings.description_pattern import misfit_in_words
from tui.model.replies import READING_SECONDS

_REFUSALS_SHOWN: Final = 3


class FringeKeying:
    """Works a `SatelliteEnd` by its keys.

    The set-up is kept at the main box, so no key should be given while the last `is_unanswered`.
    Otherwise Enter would transmit only as much as had been echoed.
    """

    def __init__(self, end: SatelliteEnd) -> None:
        self.query: str | None = None  # about the set-up, which a second Enter will transmit
        # They stay until there has been a pause in which to read them.
        self.refusals: deque[str] = deque(maxlen=_REFUSALS_SHOWN)
        self._end = end
        self._keyed_at = 0.0
        self._queried = ""  # the set-up that the query is about
        self._is_spent = False  # Enter has been pressed, so the next character starts afresh
        self._is_answered: Callable[[], bool] = lambda: True
        self._answer_due = 0.0
        self._sent_message = False  # the latest key sent something that the main box can refuse

    def key(self, key: str, now: float) -> None:
        """Sends a character, RUB_OUT or RESET."""
        end = self._end
        with self._attempt(now):
            if not end.is_working(now):
                raise ValueError("The link is not working")
            if isinstance(end.pending, OfferFrame):
                raise ValueError("Wait for the last check-back")
            if self._is_spent and key not in (RESET, RUB_OUT):
                if key.isspace():
                    return
                self._start_afresh(now)
            self.query, self._is_spent = None, False
            wanted = set_up_after(end.set_up, key)
            end.key(key, now)
            self._is_answered = lambda: end.set_up == wanted
            self._answer_due = end.station.answer_due

    def transmit(self, now: float) -> None:
        """Transmits the set-up, unless it is first to be queried."""
        end = self._end
        with self._attempt(now):
            is_confirmed = self.query and self._queried == end.set_up
            self.query, self._queried, self._is_spent = None, end.set_up, True
            if end.set_up and not (is_confirmed or end.pending):
                self.query = misfit_in_words(end.set_up, end.description_pattern)
            if not self.query:
                end.transmit(now)
                self._await_check_back(now, lambda: True)

    def clear_first(self, now: float) -> None:
        """Says that the first train has arrived. The answer is a list without it."""
        end, before = self._end, self._end.display
        with self._attempt(now):
            end.clear_first(now)
            self._await_check_back(now, lambda: end.display != before)

    def is_unanswered(self, now: float) -> bool:
        """True while the answer to the latest key is still worth waiting for."""
        return not self._is_answered() and now < self._answer_due

    def failure(self) -> str | None:
        """Once the wait is over: what went wrong with the latest key, if anything did."""
        if not self._is_answered():
            return "No check-back" if self._sent_message else "A key was not echoed"
        return "The main box refused" if self._sent_message and self._end.refusal else None

    @contextmanager
    def _attempt(self, now: float) -> Iterator[None]:
        """Begins on a key, and keeps any ValueError as a refusal."""
        if now - self._keyed_at >= READING_SECONDS:
            self.refusals.clear()
        self._keyed_at, self._sent_message, self._is_answered = now, False, lambda: True
        try:
            yield
        except ValueError as error:
            if str(error) not in self.refusals:
                self.refusals.append(str(error))

    def _start_afresh(self, now: float) -> None:
        if self.query:
            self.refusals.append(f"{self._queried} was queried, and not sent")
        if self._end.set_up:
            self._end.key(RESET, now)
            self._end.set_up = ""  # or the old one could be taken for the echo of the new

    def _await_check_back(self, now: float, is_shown: Callable[[], bool]) -> None:
        end = self._end
        self._is_answered = lambda: not end.pending and (bool(end.refusal) or is_shown())
        self._answer_due, self._sent_message = now + end.fault_after_seconds, True
