"""Makes each area's drawing and its live look once, for all the browsers that are watching it.

Nothing here hears of a change. A browser that is ready for more asks for the latest, so one that
is slow only misses some looks, and costs no memory.
"""

import asyncio
from time import monotonic
from typing import Final

import msgspec
from litestar.datastructures import State

from describer.api.lanes import BusyError, Lane
from describer.api.routes.areas import served_area, time_in
from describer.messages.stream import AreaPlan
from describer.rendering.browser.looks import DrawnArea

_LOOK_SECONDS: Final = 1  # how long a look stands if there is no change, as trains get later
_SHARE_OF_TIME: Final = 0.1  # the most that making looks should take from the engines
_KEPT_SECONDS: Final = 60  # how long a drawing outlasts its last use


class _Panel:
    """One area's drawing, and the last look that was made on it."""

    def __init__(self) -> None:
        self.plan: msgspec.Raw | None = None  # that `drawing` was started for
        self.drawing: asyncio.Task[DrawnArea] | None = None
        self.drawn: DrawnArea | None = None  # the last that was finished
        self.look = b""
        self.looked_at: tuple[object, ...] = ()  # the drawing and the entry that it was made from
        self.look_not_before = self.look_due = self.used_at = 0.0


class LivePanels:
    """The panels that browsers have lately asked for."""

    def __init__(self) -> None:
        self.viewers = 0
        self._panels: dict[str, _Panel] = {}
        self._lane = Lane("drawings", at_once=1, waiting=200)

    async def drawn(self, state: State, area: str) -> DrawnArea:
        """An area's drawing, which may have to be waited for. Raises 404 or 503."""
        await state.plans.laid_out(served_area(state, area))
        panel = self._panel(state, area)
        if panel.drawing is None:  # it has been reloaded meanwhile
            raise BusyError("the panel is being laid out")
        return panel.drawn or await asyncio.shield(panel.drawing)

    def latest(self, state: State, area: str) -> tuple[DrawnArea, bytes] | None:
        """An area's drawing and its look, as JSON, or None if it is yet to be drawn.

        While a new plan is being drawn, the old drawing is kept live. Raises 404 or 503.
        """
        panel, served, began = self._panel(state, area), served_area(state, area), monotonic()
        if (drawn := panel.drawn) is None:
            return None
        is_outdated = panel.looked_at != (drawn, served.seq) or began >= panel.look_due
        if drawn not in panel.looked_at or (is_outdated and began >= panel.look_not_before):
            look = msgspec.json.encode(drawn.look(served.state, time_in(state, area)))
            panel.look, panel.looked_at = look, (drawn, served.seq)
            rest = (monotonic() - began) * len(self._panels) / _SHARE_OF_TIME
            panel.look_due = began + _LOOK_SECONDS
            panel.look_not_before = min(began + rest, panel.look_due)
        return drawn, panel.look

    def _panel(self, state: State, area: str) -> _Panel:
        """Finds an area's panel, and has it drawn if its plan is new."""
        served, now = served_area(state, area), monotonic()
        if served.area.id not in self._panels:
            self._panels = {
                k: p for k, p in self._panels.items() if now - p.used_at < _KEPT_SECONDS
            }
        panel = self._panels.setdefault(served.area.id, _Panel())
        panel.used_at = now
        if panel.drawing and not panel.drawing.done():
            return panel
        if panel.drawing:
            try:
                panel.drawn = panel.drawing.result()
            except Exception:
                panel.plan = panel.drawing = None  # the next to ask has it tried again
                raise
        if (
            state.plans.has_panel(served)
            and (plan := state.plans.current(served)) is not panel.plan
        ):
            panel.plan = plan
            panel.drawing = asyncio.create_task(
                self._lane.run(lambda: DrawnArea(msgspec.json.decode(plan, type=AreaPlan)))
            )
        return panel
