"""The register, the train graph and explanations, each of which can take the panel's place."""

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
from tui.reports.register_view import HINT, table_lines, typed_enquiry

_LAST_HOUR: Final = {"from": "1 hour ago", "to": "now"}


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

    def wipe(self) -> None:
        """Empties every report, and asks for it again."""
        for pane in self._panes.values():
            pane.wipe()

    def turn_to(self, name: str | None, view: AreaView | None, search: str = "") -> None:
        """Shows a report on an area, with its search box open. None hides them all."""
        self.showing = name
        self.display = name is not None
        for pane_name, pane in self._panes.items():
            pane.display = pane_name == name
            if pane_name == name:
                pane.fetch(view)
                pane.start_searching(search)

    def _register(self, view: AreaView, search: str) -> Iterable[Line]:
        if self._client is None:
            return ()
        table = self._client.report(typed_enquiry(search, view.plan.id))
        return table_lines(table, self._colours)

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
