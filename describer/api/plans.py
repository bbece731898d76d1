"""Keeps each area's plan for its viewers, and lays out the panel of one that has no drawing."""

import asyncio
import logging
import sys
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Final

import msgspec

from describer.api.lanes import Lane
from describer.messages.stream import AreaPlan
from describer.service.served_area import ServedArea
from describer.service.subscribers import Subscribers
from stepping_tables.area import Area
from stepping_tables.auto_layout.survey import StepCounts
from stepping_tables.diagrams.model import Diagram

# A followed area's panel is laid out again no more often than this, so that it can be read.
REDRAW_SECONDS: Final = 10

# Laying areas out again takes no more than this share of the time, however many there are.
_SHARE_OF_TIME: Final = 0.1
# A step passes between threads about ten times, and would wait Python's usual 5 ms at each.
_TURN_SECONDS: Final = 0.0002
_USUAL_TURN_SECONDS: Final = sys.getswitchinterval()

_log = logging.getLogger(__name__)


@dataclass
class _Kept:
    """The plan of one definition of an area. It is kept as JSON, which takes far less memory."""

    area: Area
    plan: msgspec.Raw
    additions: int | None = None  # of the steps seen, when its panel was last laid out
    not_before: float = 0
    work: asyncio.Task[None] | None = None


class Plans:
    """The plans that have been asked for. A layout is made on a thread, while stepping goes on."""

    def __init__(self, subscribers: Subscribers) -> None:
        self._subscribers = subscribers
        self._kept: dict[str, _Kept] = {}
        self._one_at_a_time = asyncio.Lock()
        self._lane = Lane("layouts", at_once=1, waiting=1)
        self._rested_at = 0.0

    def current(self, served: ServedArea) -> msgspec.Raw:
        """An area's `AreaPlan` as it stands. If its panel is out of date, another is begun.

        The area's subscribers are sent a fresh snapshot when that is ready.
        """
        return self._refreshed(served).plan

    def has_panel(self, served: ServedArea) -> bool:
        """False while an area's first panel is being laid out."""
        return served.area.is_drawn or self._refreshed(served).additions is not None

    async def laid_out(self, served: ServedArea, patience: float | None = None) -> msgspec.Raw:
        """Gives `current`, but waits up to `patience` seconds if there has been no panel yet."""
        kept = self._refreshed(served)
        if kept.work and kept.additions is None:
            await asyncio.wait([kept.work], timeout=patience)
        return kept.plan

    def _refreshed(self, served: ServedArea) -> _Kept:
        area = served.area
        kept = self._kept.get(area.id)
        if kept is None or kept.area is not area:
            plan = _encoded(area, None if area.is_drawn else Diagram())
            kept = self._kept[area.id] = _Kept(area, plan)
        additions = served.durable.steps_seen.additions if area.settings.follows else 0
        if area.is_drawn or kept.work or kept.additions == additions:
            return kept
        if kept.additions is None or monotonic() >= max(kept.not_before, self._rested_at):
            kept.work = asyncio.create_task(self._lay_out(kept, served))
        return kept

    async def _lay_out(self, kept: _Kept, served: ServedArea) -> None:
        area = kept.area
        async with self._one_at_a_time:
            seen, began = served.durable.steps_seen, monotonic()
            additions, counts = seen.additions if area.settings.follows else 0, seen.copy()
            if kept.additions is None or began >= self._rested_at:
                try:
                    kept.plan = await self._lane.run(partial(_laid_out, area, counts))
                except Exception:
                    _log.exception("fault while laying out the panel of %s", area.id)
                now = monotonic()
                self._rested_at = began + (now - began) / _SHARE_OF_TIME
                # An empty panel is no use to read, so the first steps need not wait.
                kept.additions, kept.not_before = additions, now + REDRAW_SECONDS * bool(counts)
                self._subscribers.redraw_area(area.id)
        kept.work = None


def _laid_out(area: Area, counts: StepCounts) -> msgspec.Raw:
    sys.setswitchinterval(_TURN_SECONDS)
    try:
        return _encoded(area, area.lay_out(counts).diagram)
    finally:
        sys.setswitchinterval(_USUAL_TURN_SECONDS)


def _encoded(area: Area, diagram: Diagram | None) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode(AreaPlan.of(area, diagram)))
