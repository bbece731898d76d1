"""The lists under the panel. Alarms keep a pane of their own wherever the screen is wide enough."""

from typing import Final

from textual.containers import Horizontal
from textual.widget import Widget

from tui.lines import Lines

_WIDE: Final = 120


class Panes(Horizontal):
    def __init__(self, alarms: Lines, **others: Widget) -> None:
        super().__init__(alarms, *others.values())
        self._panes: dict[str, Widget] = {"alarms": alarms, **others}
        self._current = "alarms"

    def on_resize(self) -> None:
        self.turn_to(self._current)

    def turn_to(self, name: str) -> None:
        self._current = name
        for each, pane in self._panes.items():
            pane.display = each == self._front or (each == "alarms" and self._is_wide)
            names = [each] if each == "alarms" and self._is_wide else self._turns
            pane.border_title = "  ".join(
                f"[b reverse] {n.title()} [/]" if n == each else n.title() for n in names
            )

    def turn(self) -> None:
        turns = self._turns
        self.turn_to(turns[(turns.index(self._front) + 1) % len(turns)])

    def bring_up_alarms(self) -> None:
        if not self._is_wide and not self.has_focus_within:
            self.turn_to("alarms")

    def page(self, by: int) -> None:
        pane = self._panes[self._front]
        lines = pane if isinstance(pane, Lines) else pane.query_one(Lines)
        lines.scroll_relative(y=by * lines.size.height, animate=False)

    @property
    def _is_wide(self) -> bool:
        return self.size.width >= _WIDE

    @property
    def _turns(self) -> list[str]:
        return [name for name in self._panes if name != "alarms" or not self._is_wide]

    @property
    def _front(self) -> str:
        return self._current if self._current in self._turns else self._turns[0]
