"""The log of alarms and commands, searched by the service."""

import asyncio
from typing import ClassVar, Final

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input

from describer.client.address import ServiceError
from stepping_tables.text import printable
from tui.colours import Colours
from tui.lines import Line, Lines
from tui.listings import log_lines
from tui.player import Past
from tui.view import AreaView

_LINES: Final = 100
_SETTLE_SECONDS: Final = 0.15


class LogPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "stop_searching", "End search")]

    class SearchEnded(Message):
        pass

    def __init__(self, past: Past, colours: Colours) -> None:
        super().__init__(id="log")
        self._past = past
        self._colours = colours
        self._view: AreaView | None = None
        self._wanted = asyncio.Event()
        self._search = Input(placeholder="Search the log", max_length=200, compact=True)
        self._lines = Lines(wrap=True)

    def compose(self) -> ComposeResult:
        yield self._search
        yield self._lines

    def on_mount(self) -> None:
        self.run_worker(self._fetch_when_wanted())

    def fetch(self, view: AreaView | None) -> None:
        self._view = view
        self._wanted.set()

    def start_searching(self) -> None:
        self._search.display = True
        self._search.focus()

    def action_stop_searching(self) -> None:
        self._search.value, self._search.display = "", False
        self.post_message(self.SearchEnded())

    def on_input_changed(self) -> None:
        self._wanted.set()

    async def _fetch_when_wanted(self) -> None:
        while await self._wanted.wait():
            await asyncio.sleep(_SETTLE_SECONDS)
            self._wanted.clear()
            if (view := self._view) is None:
                continue
            try:
                log = await asyncio.to_thread(
                    self._past.log, view.plan.id, self._search.value, _LINES
                )
            except ServiceError as error:
                self._lines.show([Line(Text(printable(f"The log cannot be read: {error}")))])
            else:
                self._lines.show(list(log_lines(view, log, self._colours)))
