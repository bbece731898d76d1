"""The top line: which area, whether the panel can be believed, and the date and time."""

from datetime import datetime

from rich.text import Text
from textual.widget import Widget

from stepping_tables.files.text import printable
from tui.colours import Colours


class TitleBar(Widget):
    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self._colours = colours
        self._shown: tuple[object, ...] = ()
        self._left, self._right = Text(), Text()

    def show(
        self, title: str, standing: tuple[str, str], alarms: tuple[str, str], time: datetime | None
    ) -> None:
        """`standing` and `alarms` are each some words and the name of their colour."""
        clock = f" {time:%a %d %b %Y  %H:%M:%S} " if time else ""
        if (shown := (title, standing, alarms, clock)) == self._shown:
            return
        self._shown = shown
        badges = [
            (f" {printable(words)} ", self._colours[colour])
            for words, colour in (standing, alarms)
            if words
        ]
        self._left = Text.assemble(badges[0], (f" {printable(title)} ", "bold"))
        self._right = Text.assemble(*badges[1:], (clock, "bold"))
        self.refresh()

    def render(self) -> Text:
        left = self._left.copy()
        left.truncate(max(self.size.width - self._right.cell_len, 1), overflow="ellipsis", pad=True)
        return left + self._right
