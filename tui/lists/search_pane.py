"""A list that is fetched from the service, and can be searched."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from http import HTTPStatus
from typing import ClassVar, Final

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input

from describer.client.address import ServiceError
from stepping_tables.files.text import printable
from tui.lists.lines import Line, Lines
from tui.model.area_view import AreaView

# A fetch waits this long, so that a burst of keys or changes makes one request.
_SETTLE_SECONDS: Final = 0.15

# Gives the lines for an area and a search. It is called on a thread, and may wait for the service.
Fetch = Callable[[AreaView, str], Iterable[Line]]


class SearchPane(Vertical):
    """A search box over a list. It fetches only while it is shown.

    It fetches when it comes into view, when its size or the search changes, when asked, and
    `every_seconds`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "stop_searching", "End search"),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
    ]

    @dataclass
    class SearchEnded(Message):
        """The signaller has closed the search box."""

        pane: "SearchPane"

    @dataclass
    class SearchEntered(Message):
        """The signaller has pressed Enter in the search box."""

        pane: "SearchPane"

    def __init__(
        self, fetch: Fetch, hint: str, *, every_seconds: float | None = None, wrap: bool = True
    ) -> None:
        super().__init__()
        self._fetch = fetch
        self._every_seconds = every_seconds
        self._view: AreaView | None = None
        self._wanted = asyncio.Event()
        self._search = Input(placeholder=hint, max_length=200, compact=True)
        self._lines = Lines(wrap=wrap)

    def compose(self) -> ComposeResult:
        yield self._search
        yield self._lines

    def on_mount(self) -> None:
        self.run_worker(self._fetch_when_wanted())
        if self._every_seconds:
            self.set_interval(self._every_seconds, self._wanted.set)

    @property
    def is_searching(self) -> bool:
        """True while keys go to the search box."""
        return self.screen.focused is self._search

    def fetch(self, view: AreaView | None) -> None:
        """Asks for the list of an area to be fetched soon."""
        self._view = view
        self._wanted.set()

    def wipe(self) -> None:
        """Empties the list at once, and fetches it again."""
        self._lines.show([])
        self._wanted.set()

    def start_searching(self, text: str = "") -> None:
        """Opens the search box, with `text` in it or else whatever was there."""
        self._search.value = text or self._search.value
        self._search.display = True
        self._search.focus()

    def action_stop_searching(self) -> None:
        self._search.value = ""
        self._search.display = False
        self.post_message(self.SearchEnded(self))

    def page(self, by: int) -> None:
        self._lines.page(by)

    def action_page(self, by: int) -> None:
        self.page(by)

    def on_input_changed(self) -> None:
        self._wanted.set()

    def on_input_submitted(self) -> None:
        self.post_message(self.SearchEntered(self))

    def on_show(self) -> None:
        self._wanted.set()

    def on_resize(self) -> None:
        self._wanted.set()

    async def _fetch_when_wanted(self) -> None:
        while await self._wanted.wait():
            await asyncio.sleep(_SETTLE_SECONDS)
            self._wanted.clear()
            if self._view and self.display:
                self._lines.show(
                    await asyncio.to_thread(self._lines_or_error, self._view, self._search.value)
                )

    def _lines_or_error(self, view: AreaView, search: str) -> list[Line]:
        try:
            return list(self._fetch(view, search))
        except (ServiceError, ValueError) as error:
            signed_off = isinstance(error, ServiceError) and error.status == HTTPStatus.UNAUTHORIZED
            return [Line(Text("Sign on to see this" if signed_off else printable(str(error))))]
