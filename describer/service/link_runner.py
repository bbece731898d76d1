"""Runs an area's links: joins each one's port and protocol to the service."""

import asyncio
from collections.abc import Callable
from functools import partial
from itertools import count
from time import monotonic
from typing import Final

from describer.link.box_end import QUESTION_TAGS, BoxEnd
from describer.link.frame_types import QuestionFrame
from describer.messages.api_responses import LinkStatus, NeighbourAnswer, Outcome
from describer.messages.inputs import Input, LinkInput
from describer.messages.interrogation import Sighting
from describer.messages.state import AreaState
from drivers.port_on_loop import port_on_loop
from stepping_tables.boundaries import Boundary

_POLL_SECONDS: Final = 0.1
_ANSWER_POLL_SECONDS: Final = 0.01
_MAX_UNCOMMITTED: Final = 16  # inputs from one link that are waiting to be stored
_QUESTION_TRIES: Final = 2

Submit = Callable[[Input], asyncio.Future[Outcome] | None]


class LinkRunner:
    """Keeps one link working, from the moment that it is made until it is stopped.

    It sends only from `state`, the area's committed state, and only while `is_sure` says that no
    other node can be running the area. `submit` gives None if the service cannot take an input.
    """

    def __init__(
        self,
        area: str,
        boundary: Boundary,
        state: AreaState,
        submit: Submit,
        is_sure: Callable[[], bool],
    ) -> None:
        self.settings = boundary.link
        self.end = BoxEnd(area, boundary, monotonic())
        self._state = state
        self._submit = submit
        self._is_sure = is_sure
        self._uncommitted = 0
        self._tags = count(1)
        self._question_lock = asyncio.Lock()
        self._stopped = False
        self.port = port_on_loop(boundary.link.line, self._on_data, self._on_port_change)
        self._polling = asyncio.create_task(self._poll_regularly())

    def stop(self) -> None:
        self._stopped = True
        self._polling.cancel()
        self.port.close()

    def poll(self) -> None:
        """Sends whatever is due, and submits any news of the link, such as its failure."""
        if self._stopped or not self._is_sure():
            return
        data, inputs = self.end.poll(monotonic(), self._state)
        self.port.write(data)
        for given in inputs:
            self._hand_in(given)

    def status(self) -> LinkStatus:
        link = self._state.link(self.settings.name)
        station = self.end.station
        return LinkStatus(
            name=self.settings.name,
            port=self.settings.line.port,
            up=link.up,
            reason=link.reason,
            neighbour=station.peer.name if station.peer else None,
            owed=len(link.owed),
            last_sent=link.last_sent,
            last_received=link.last_received,
            frames=dict(station.counts),
        )

    async def ask(self, pattern: str) -> NeighbourAnswer:
        """Asks the neighbour where descriptions that fit a pattern are. It may not answer."""
        name = self.settings.name
        station = self.end.station
        async with self._question_lock:  # one question at a time leaves the line to descriptions
            tag = next(self._tags) % QUESTION_TAGS
            self.end.answers.pop(tag, None)
            for _ in range(_QUESTION_TRIES):
                if station.why_down(monotonic()) or not station.peer:
                    break
                station.send(QuestionFrame(tag, pattern), monotonic())
                self.poll()
                deadline = monotonic() + self.settings.line.retry_seconds
                while tag not in self.end.answers and monotonic() < deadline:
                    await asyncio.sleep(_ANSWER_POLL_SECONDS)
                if answer := self.end.answers.get(tag):
                    found = [Sighting(station.peer.name, *place) for place in answer.places]
                    return NeighbourAnswer(name, True, answer.total, found)
        return NeighbourAnswer(name, False, 0, [])

    def _on_data(self, data: bytes) -> None:
        if self._stopped or not self._is_sure():
            return
        for given in self.end.receive(data, monotonic(), self._state):
            # A sound neighbour has one message in hand at a time, and sends it again if need be.
            if self._uncommitted < _MAX_UNCOMMITTED:
                self._hand_in(given)
            else:
                self.end.not_committed(given)
        self.poll()

    def _on_port_change(self, error: str | None) -> None:
        self.end.station.port_changed(error, monotonic())
        self.poll()

    def _hand_in(self, given: LinkInput) -> None:
        """Submits an input. The link's end learns when it is stored, and then may check back."""
        if stored := self._submit(given):
            self._uncommitted += 1
            stored.add_done_callback(partial(self._on_stored, given))
        else:
            self.end.not_committed(given)

    def _on_stored(self, given: LinkInput, stored: asyncio.Future[Outcome]) -> None:
        self._uncommitted -= 1
        if stored.cancelled() or stored.exception():
            self.end.not_committed(given)
        else:
            self.end.committed(given, monotonic(), self._state)
            self.poll()

    async def _poll_regularly(self) -> None:
        while True:
            self.poll()
            await asyncio.sleep(_POLL_SECONDS)
