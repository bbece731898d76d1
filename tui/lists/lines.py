"""A scrolling list of styled lines. Text is never taken as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Final, NamedTuple

from rich.text import Text
from textual import events
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

# In a pane this narrow, lines are cut and not wrapped.
_TOO_NARROW_TO_WRAP: Final = 20


class Line(NamedTuple):
    """One entry in a list."""

    text: Text
    # What a click on it means, to whoever made the list.
    subject: object = None


class Lines(ScrollView, can_focus=False):
    """Shows a list of lines, wrapped or cut at the edge, and reports clicks on them."""

    ALLOW_SELECT = False

    @dataclass
    class LineClicked(Message):
        """A line that has a subject has been clicked."""

        subject: object

    def __init__(self, *, id: str | None = None, wrap: bool = False) -> None:
        super().__init__(id=id)
        self._wrap = wrap
        self._unwrapped: Sequence[Line] = []
        self._lines: Sequence[Line] = []

    def show(self, lines: Sequence[Line]) -> None:
        if lines != self._unwrapped:
            self._unwrapped = lines
            self._lay_out()

    def page(self, by: int) -> None:
        """Scrolls down by so many pages, or up if `by` is negative."""
        self.scroll_relative(y=by * self.size.height, animate=False)

    def on_resize(self) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        """Wraps the lines to the present width, and redraws those that have changed."""
        before, self._lines = self._lines, self._unwrapped
        width = self.size.width - 1  # for the scroll bar, which may come and go
        if self._wrap and width > _TOO_NARROW_TO_WRAP:
            self._lines = [part for line in self._unwrapped for part in self._wrapped(line, width)]
        self.virtual_size = Size(0, len(self._lines))
        for y, (old, new) in enumerate(zip_longest(before, self._lines)):
            if old != new:
                self.refresh_line(y)

    def _wrapped(self, line: Line, width: int) -> list[Line]:
        if line.text.cell_len <= width:
            return [line]
        return [Line(part, line.subject) for part in line.text.wrap(self.app.console, width)]

    def reveal(self, subject: object) -> None:
        """Scrolls the first line about a subject to the middle, unless it is already in view."""
        matches = (index for index, line in enumerate(self._lines) if line.subject == subject)
        index = next(matches, None)
        if index is not None and not 0 <= index - self.scroll_offset.y < self.size.height:
            self.scroll_to(y=index - self.size.height // 2, animate=False)

    def render_line(self, y: int) -> Strip:
        index = y + self.scroll_offset.y
        text = self._lines[index].text if index < len(self._lines) else Text()
        strip = Strip(text.render(self.app.console)).apply_style(self.rich_style)
        return strip.crop_extend(0, self.size.width, self.rich_style)

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            index = offset.y + self.scroll_offset.y
            if index < len(self._lines) and self._lines[index].subject is not None:
                self.post_message(self.LineClicked(self._lines[index].subject))
