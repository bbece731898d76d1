"""A scrolling list of styled lines. Text is never taken as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from rich.text import Text
from textual import events
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Line(NamedTuple):
    text: Text
    # What a click on it means, to whoever made the list.
    subject: object = None


class Lines(ScrollView, can_focus=False):
    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        subject: object

    def __init__(self, *, id: str | None = None, wrap: bool = False) -> None:
        super().__init__(id=id)
        self._wrap = wrap
        self._given: Sequence[Line] = []
        self._lines: Sequence[Line] = []

    def show(self, lines: Sequence[Line]) -> None:
        if lines != self._given:
            self._given = lines
            self.on_resize()

    def on_resize(self) -> None:
        before, self._lines = self._lines, self._given
        # Less one for the scroll bar, which may come and go.
        if self._wrap and (width := self.size.width - 1) > 20:
            self._lines = [
                Line(part, line.subject)
                for line in self._given
                for part in (
                    line.text.wrap(self.app.console, width)
                    if line.text.cell_len > width
                    else [line.text]
                )
            ]
        self.virtual_size = Size(0, len(self._lines))
        for y, (old, new) in enumerate(zip_longest(before, self._lines)):
            if old != new:
                self.refresh_line(y)

    def reveal(self, subject: object) -> None:
        at = next((at for at, line in enumerate(self._lines) if line.subject == subject), None)
        if at is not None and not 0 <= at - self.scroll_offset.y < self.size.height:
            self.scroll_to(y=at - self.size.height // 2, animate=False)

    def render_line(self, y: int) -> Strip:
        at = y + self.scroll_offset.y
        text = self._lines[at].text if at < len(self._lines) else Text()
        strip = Strip(text.render(self.app.console)).apply_style(self.rich_style)
        return strip.crop_extend(0, self.size.width, self.rich_style)

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            at = offset.y + self.scroll_offset.y
            if at < len(self._lines) and self._lines[at].subject is not None:
                self.post_message(self.Clicked(self._lines[at].subject))
