"""The lists under the panel. Alarms keep a pane of their own wherever the screen is wide enough."""

from collections.abc import Iterable
from datetime import datetime
from typing import Final

from textual.containers import Horizontal

from describer.client.api import Client
from describer.messages.records import Occupant
from tui.colours import Colours
from tui.lists.alarm_list import AlarmList
from tui.lists.lines import Line, Lines
from tui.lists.listings import link_lines, log_lines, note_lines
from tui.lists.search_pane import SearchPane
from tui.lists.timetable_listings import expected_lines, regulator_lines, train_lines, working_lines
from tui.model.area_view import AreaView
from tui.model.replay_player import HistorySource

# From this width, alarms are shown beside the other lists.
_WIDE_COLUMNS: Final = 120
_LOG_LINES: Final = 100


class Panes(Horizontal):
    """Holds every list by its name, and shows one at a time, like tabs."""

    def __init__(self, history: HistorySource, client: Client | None, colours: Colours) -> None:
        self.alarms = AlarmList()
        self._colours = colours
        self._regulator = Lines()
        self._train, self._links, self._notes = Lines(), Lines(wrap=True), Lines(wrap=True)

        def log(view: AreaView, search: str) -> Iterable[Line]:
            return log_lines(view, history.log(view.plan.id, search, _LOG_LINES), colours)

        def expected(view: AreaView, search: str) -> Iterable[Line]:
            return expected_lines(view, client.expected(view.plan.id) if client else (), search)

        def timetable(view: AreaView, search: str) -> Iterable[Line]:
            return working_lines(view, client.timetable(view.plan.id, search) if client else ())

        self._panes: dict[str, Lines | SearchPane] = {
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
        self._unused: set[str] = set()  # the lists that this area has nothing for

    def show(self, view: AreaView, chosen: Occupant | None, now: datetime) -> None:
        """Redraws the lists that are made from the console's own copy of the state."""
        self._notes.show(list(note_lines(view.state.notes.values(), self._colours)))
        self._links.show(list(link_lines(view, self._colours)))
        self._train.show(list(train_lines(view, chosen, now, self._colours)))
        self._regulator.show(list(regulator_lines(view, now, self._colours)))
        unused = _unused_lists(view)
        if unused != self._unused:
            self._unused = unused
            self.turn_to(self._current)

    def fetch(self, view: AreaView | None) -> None:
        """Asks again for the lists that come from the service."""
        for pane in self._panes.values():
            if isinstance(pane, SearchPane):
                pane.fetch(view)

    def wipe(self) -> None:
        """Empties the lists that come from the service, and asks for them again."""
        for pane in self._panes.values():
            if isinstance(pane, SearchPane):
                pane.wipe()

    def on_resize(self) -> None:
        self.turn_to(self._current)

    def turn_to(self, name: str) -> None:
        """Brings a list to the front. While it is not among the tabs, the first tab is shown."""
        self._current = name
        for pane_name, pane in self._panes.items():
            stands_alone = pane_name == "alarms" and self._is_wide
            pane.display = stands_alone or pane_name == self._front
            if isinstance(pane, SearchPane) and pane.is_searching and not pane.display:
                pane.action_stop_searching()  # or keys would go to a box that is out of sight
            pane.border_title = _tab_strip([pane_name] if stands_alone else self._tabs, pane_name)

    def turn_to_next(self) -> None:
        tabs = self._tabs
        self.turn_to(tabs[(tabs.index(self._front) + 1) % len(tabs)])

    def bring_up_alarms(self) -> None:
        """Turns to the alarms if they have no pane of their own, unless a search is being typed."""
        if not self._is_wide and not self.has_focus_within:
            self.turn_to("alarms")

    def search(self) -> None:
        """Starts a search of the list in front, or of the log if that list cannot be searched."""
        if not isinstance(self._panes[self._front], SearchPane):
            self.turn_to("log")
        if isinstance(pane := self._panes[self._front], SearchPane):
            pane.start_searching()

    def page(self, by: int) -> None:
        self._panes[self._front].page(by)

    @property
    def _is_wide(self) -> bool:
        return self.size.width >= _WIDE_COLUMNS

    @property
    def _tabs(self) -> list[str]:
        """The names of the lists that F7 turns through."""
        hidden = self._unused | ({"alarms"} if self._is_wide else set())
        return [name for name in self._panes if name not in hidden]

    @property
    def _front(self) -> str:
        """The name of the tab that is shown."""
        return self._current if self._current in self._tabs else self._tabs[0]


def _unused_lists(view: AreaView) -> set[str]:
    """The names of the lists that an area has nothing to put in."""
    unused = set()
    if not view.plan.links:
        unused.add("links")
    if not view.plan.reports:
        unused.update(("train", "expected", "timetable"))
    if not view.state.regulator:
        unused.add("regulator")
    return unused


def _tab_strip(names: Iterable[str], marked: str) -> str:
    """The markup for a row of names, with one picked out."""
    return " ".join(
        f"[b reverse] {name.title()} [/]" if name == marked else name.title() for name in names
    )
