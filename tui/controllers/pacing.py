"""Spaces out the redrawing of a big panel, so that the console keeps up with its stream."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Final

from textual.app import App

# A drawing that takes less than this is not worth waiting after.
_QUICK_SECONDS: Final = 0.015
# Less than the time for which a brief indication is held on the screen.
_LONGEST_REST_SECONDS: Final = 0.08


class RedrawPacer:
    """Gathers requests for a redraw. After a slow one it rests, and changes are read meanwhile."""

    def __init__(self, app: App[None], redraw: Callable[[], None]) -> None:
        self._app = app
        self._redraw = redraw
        self._is_due = False
        self._rested_at = 0.0

    def ask(self) -> None:
        if self._is_due:
            return
        self._is_due = True
        if (rest := self._rested_at - monotonic()) > 0:
            self._app.set_timer(rest, self._redraw)
        else:
            self._app.call_later(self._redraw)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Times a redraw, which answers every request so far."""
        self._is_due = False
        began = monotonic()
        yield
        now = monotonic()
        if now - began > _QUICK_SECONDS:
            self._rested_at = now + min(2 * (now - began), _LONGEST_REST_SECONDS)
