"""The register, the train graph and explanations, which go beside the panel or in its place."""

from collections.abc import Iterable
from typing import Final
from zoneinfo import ZoneInfo

from rich.text import Text
from textual.containers import Container

from describer.client.api import Client
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.lists.lines import Line
from tui.lists.search_pane import SearchPane
from tui.model.area_view import AreaView
from tui.reports.graph_view import graph_lines
from tui.reports.register_view import HINT, typed_enquiry
from tui.reports.table_layout import table_lines

_LAST_HOUR: Final = {"from": "1 hour ago", "to": "now"}
_TITLES: Final = {
    "why": "Why (Ctrl+W closes it)",
    "register": "Register (Ctrl+Y closes it)",
    "graph": "Train graph (Ctrl+G closes it)",
}


class Reports(Container):
    """Holds the reports, named "why", "register" and "graph", and shows one or none."""

    def __init__(self, client: Client | None, colours: Colours) -> None:
        self._client = client
        self._colours = colours
        self._panes = {
            "why": SearchPane(self._why, "Why? Type a berth or a description", every_seconds=2),
            "register": SearchPane(self._register, HINT, every_seconds=5, wrap=False),
            "graph": SearchPane(
                self._graph, "from: to: date: train: via:A,B,C", every_seconds=10, wrap=False
            ),
        }
        super().__init__(*self._panes.values())
        self.showing: str | None = None

    def fetch(self, view: AreaView | None) -> None:
        """Asks again for the report that is open, which may now be on another area."""
        if self.showing:
            self._panes[self.showing].fetch(view)

    def wipe(self) -> None:
        """Empties every report, and asks for it again."""
        for pane in self._panes.values():
            pane.wipe()

    def turn_to(self, name: str | None, view: AreaView | None, search: str = "") -> None:
        """Shows a report on an area, with its search box open. None hides them all."""
        self.showing = name
        self.display = name is not None
        self.border_title = _TITLES.get(name or "")
        for pane_name, pane in self._panes.items():
            pane.display = pane_name == name
            if pane_name == name:
                pane.fetch(view)
                pane.start_searching(search)

    def _register(self, view: AreaView, search: str) -> Iterable[Line]:
        if self._client is None:
            return ()
        table = self._client.report(typed_enquiry(search, view.plan.id))
        return table_lines(table, self.size.width - 1, self._colours)  # 1 for the scroll bar

    def _graph(self, view: AreaView, search: str) -> Iterable[Line]:
        if self._client is None:
            return ()
        graph = self._client.graph(typed_enquiry(search, view.plan.id, _LAST_HOUR))
        graph.start = view.local(graph.start)  # JSON has only an offset, and the clocks may change
        return graph_lines(graph, self.size.width, self.size.height, self._colours)

    def _why(self, view: AreaView, search: str) -> Iterable[Line]:
        """Each occasion on which a train moved or might have, the latest first."""
        if self._client is None or not search.strip():
            return ()
        return [
            Line(Text(printable(line), "bold" if number == 0 else ""))
            for occasion in reversed(self._client.explain(view.plan.id, search))
            for number, line in enumerate(occasion.lines(ZoneInfo(view.plan.timezone)))
        ]
