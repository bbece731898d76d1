"""How two ends that have just met find out whether either has gone back in time."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from describer.link import frame_types as m
from describer.link.station import SILENCE_SECONDS, Station
from describer.messages.link_history import HISTORY
from describer.messages.link_messages import Summary

_TAGS: Final = 1_000_000


class Account(NamedTuple):
    """What the other end has had, newest first, and the highest ref that it has heard."""

    heard: tuple[Summary, ...]
    highest_ref: int


class Comparison:
    """Asks the other end what it has had, and holds back numbered messages until that is known.

    An end that has just started takes none until it has been asked, and says so in its heartbeats.
    So neither can be restored unnoticed, however short the break. With an end that keeps no
    history, nothing is asked and nothing is held back.
    """

    def __init__(self, station: Station) -> None:
        self._station = station
        self._peer: tuple[str, bool] | None = None  # its name, and whether it keeps a history
        self._start_again()

    def _start_again(self) -> None:
        self._station.history = m.UNASKED
        self._ask_afresh()

    def _ask_afresh(self) -> None:
        self._is_done = False
        self._tag: int | None = None
        self._heard: list[Summary] = []
        self._account: Account | None = None
        self._ask_at: float | None = None
        self._waiting_since: float | None = None

    @property
    def is_possible(self) -> bool:
        """True if the other end keeps a history."""
        return self._peer is not None and self._peer[1]

    @property
    def may_send(self) -> bool:
        return self._is_done or not self.is_possible

    @property
    def may_take(self) -> bool:
        return self._station.history == m.ASKED or not self.is_possible

    def is_unanswered(self, now: float) -> bool:
        patience = SILENCE_SECONDS + 2 * self._station.line.retry_seconds
        return self._waiting_since is not None and now - self._waiting_since >= patience

    def heartbeat(self, frame: m.HeartbeatFrame) -> None:
        peer = frame.name, bool(frame.history)
        if peer != self._peer:
            self._peer = peer
            self._start_again()
        elif frame.history == m.UNASKED and (self._heard or self._account):
            self._ask_afresh()

    def poll(self, now: float) -> None:
        """Sends the next question, or the last again, if one is due."""
        station = self._station
        if station.why_down(now):
            self._start_again()
        elif self.is_possible and not self._account and now >= (self._ask_at or now):
            if self._tag is None:
                # From the clock, so that a late answer to an earlier comparison is not believed.
                self._tag = round(now * 1000) % _TAGS
            if self._waiting_since is None:
                self._waiting_since = now
            # A stranger's question is not heard, and the first may be asked again and again.
            station.send_heartbeat_if_due(now, is_stuck=not self._heard)
            station.send(m.WhatFrame(self._tag, len(self._heard)), now)
            self._ask_at = station.answer_due

    def take(self, answer: m.HistoryFrame, is_enough: Callable[[Summary], bool]) -> Account | None:
        """Takes an answer. Gives the whole account once it goes back far enough, or has ended."""
        if self._account or (answer.tag, answer.back) != (self._tag, len(self._heard)):
            return None
        self._ask_at = self._waiting_since = None
        if answer.summary:
            self._heard.append(answer.summary)
            if len(self._heard) < HISTORY and not is_enough(answer.summary):
                return None
        self._account = Account(tuple(self._heard), answer.highest_ref)
        return self._account

    def settled(self, account: Account) -> None:
        """Notes that an account has been acted on, so that messages may go."""
        self._is_done = self._is_done or account == self._account

    def unsettled(self) -> None:
        """Notes that an account could not be acted on, so that it is asked for again."""
        self._ask_afresh()

    def answer(
        self, question: m.WhatFrame, had: Sequence[Summary], highest_ref: int, now: float
    ) -> None:
        """Answers a question from this end's history, which is oldest first."""
        summary = had[-1 - question.back] if question.back < len(had) else None
        if question.back == 0:
            self._station.history = m.ASKED
        self._station.send(m.HistoryFrame(*question, highest_ref, summary), now)
