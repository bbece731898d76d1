"""The top line: which area, whether the panel can be believed, and the date and time."""

from datetime import datetime

from rich.style import Style
from rich.text import Text
from textual.widget import Widget

from stepping_tables.files.text import printable
from tui.colours import ColouredText, Colours


class TitleBar(Widget):
    """Shows the status and the title on the left, and the alarms and the clock on the right."""

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self._colours = colours
        self._shown: tuple[object, ...] = ()
        self._left, self._right = Text(), Text()

    def show(self, title: str, status: ColouredText, alarms: ColouredText, time: datetime) -> None:
        """Sets what is shown. It is called several times a second, so it redraws only on change."""
        clock = f" {time:%a %d %b %Y  %H:%M:%S} "
        shown = (title, status, alarms, clock)
        if shown == self._shown:
            return
        self._shown = shown
        self._left = Text.assemble(self._badge(status), (f" {printable(title)} ", "bold"))
        self._right = Text.assemble(self._badge(alarms) if alarms.text else "", (clock, "bold"))
        self.refresh()

    def render(self) -> Text:
        left = self._left.copy()
        left.truncate(max(self.size.width - self._right.cell_len, 1), overflow="ellipsis", pad=True)
        return left + self._right

    def _badge(self, badge: ColouredText) -> tuple[str, Style]:
        return f" {printable(badge.text)} ", self._colours[badge.colour]
