"""The lists under the panel. Alarms keep a pane of their own wherever the screen is wide enough."""

from collections.abc import Iterable
from datetime import datetime
from typing import Final

from textual.containers import Horizontal
from textual.widget import Widget

from describer.client.api import Client
from describer.messages.records import Occupant
from tui.colours import Colours
from tui.lists.lines import Line, Lines
from tui.lists.listings import link_lines, log_lines, note_lines
from tui.lists.search_pane import SearchPane
from tui.lists.timetable_listings import expected_lines, regulator_lines, train_lines, working_lines
from tui.model.area_view import AreaView
from tui.model.replay_player import HistorySource

_WIDE: Final = 120
_LINES: Final = 100


class Panes(Horizontal):
    def __init__(self, past: HistorySource, client: Client | None, colours: Colours) -> None:
        self.alarms = Lines(wrap=True)
        self._colours = colours
        self._regulator = Lines()
        self._train, self._links, self._notes = Lines(), Lines(wrap=True), Lines(wrap=True)

        def log(view: AreaView, search: str) -> Iterable[Line]:
            return log_lines(view, past.log(view.plan.id, search, _LINES), colours)

        def expected(view: AreaView, search: str) -> Iterable[Line]:
            return expected_lines(view, client.expected(view.plan.id) if client else (), search)

        def timetable(view: AreaView, search: str) -> Iterable[Line]:
            return working_lines(view, client.timetable(view.plan.id, search) if client else ())

        self._panes: dict[str, Widget] = {
            "alarms": self.alarms,
            "log": SearchPane(log, "Search the log"),
            "train": self._train,
            "expected": SearchPane(expected, "Search the next ten minutes", every_seconds=5),
            "timetable": SearchPane(timetable, "Search by description or place", every_seconds=30),
            "regulator": self._regulator,
            "links": self._links,
            "notes": self._notes,
        }
        super().__init__(*self._panes.values())
        self._current = "alarms"
        self._unwanted: set[str] = set()

    def show(self, view: AreaView, chosen: Occupant | None, now: datetime) -> None:
        self._notes.show(list(note_lines(view.state.notes.values(), self._colours)))
        self._links.show(list(link_lines(view, self._colours)))
        self._train.show(list(train_lines(view, chosen, now, self._colours)))
        self._regulator.show(list(regulator_lines(view, now, self._colours)))
        unwanted = set() if view.plan.links else {"links"}
        unwanted |= set() if view.plan.reports else {"train", "expected", "timetable"}
        unwanted |= set() if view.state.regulator else {"regulator"}
        if unwanted != self._unwanted:
            self._unwanted = unwanted
            self.turn_to(self._current)

    def fetch(self, view: AreaView | None) -> None:
        for pane in self._panes.values():
            if isinstance(pane, SearchPane):
                pane.fetch(view)

    def wipe(self) -> None:
        for pane in self._panes.values():
            if isinstance(pane, SearchPane):
                pane.wipe()

    def on_resize(self) -> None:
        self.turn_to(self._current)

    def turn_to(self, name: str) -> None:
        self._current = name
        for each, pane in self._panes.items():
            pane.display = each == self._front or (each == "alarms" and self._is_wide)
            names = [each] if each == "alarms" and self._is_wide else self._turns
            pane.border_title = " ".join(
                f"[b reverse] {n.title()} [/]" if n == each else n.title() for n in names
            )

    def turn(self) -> None:
        turns = self._turns
        self.turn_to(turns[(turns.index(self._front) + 1) % len(turns)])

    def bring_up_alarms(self) -> None:
        if not self._is_wide and not self.has_focus_within:
            self.turn_to("alarms")

    def search(self) -> None:
        """The list in front, if it can be searched, and otherwise the log."""
        if not isinstance(self._panes[self._front], SearchPane):
            self.turn_to("log")
        if isinstance(pane := self._panes[self._front], SearchPane):
            pane.start_searching()

    def page(self, by: int) -> None:
        pane = self._panes[self._front]
        lines = pane if isinstance(pane, Lines) else pane.query_one(Lines)
        lines.scroll_relative(y=by * lines.size.height, animate=False)

    @property
    def _is_wide(self) -> bool:
        return self.size.width >= _WIDE

    @property
    def _turns(self) -> list[str]:
        hidden = self._unwanted | ({"alarms"} if self._is_wide else set())
        return [name for name in self._panes if name not in hidden]

    @property
    def _front(self) -> str:
        return self._current if self._current in self._turns else self._turns[0]
