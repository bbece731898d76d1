"""The register, the train graph and explanations, each of which can take the panel's place."""

from collections.abc import Iterable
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


class Reports(Container):
    def __init__(self, client: Client | None, colours: Colours) -> None:
        def register(view: AreaView, text: str) -> Iterable[Line]:
            return (
                table_lines(client.report(typed_enquiry(text, view.plan.id)), colours)
                if client
                else ()
            )

        def graph(view: AreaView, text: str) -> Iterable[Line]:
            asked = typed_enquiry(text, view.plan.id, **{"from": "1 hour ago", "to": "now"})
            return graph_lines(client.graph(asked), *self.size, colours) if client else ()

        def why(view: AreaView, text: str) -> Iterable[Line]:
            occasions = client.explain(view.plan.id, text) if client and text.strip() else []
            return [
                Line(Text(printable(line), "" if number else "bold"))
                for occasion in reversed(occasions)
                for number, line in enumerate(occasion.lines(ZoneInfo(view.plan.timezone)))
            ]

        self._panes = {
            "why": SearchPane(why, "Why? Type a berth or a description", every_seconds=2),
            "register": SearchPane(register, HINT, every_seconds=5, wrap=False),
            "graph": SearchPane(
                graph, "from: to: date: train: via:A,B,C", every_seconds=10, wrap=False
            ),
        }
        super().__init__(*self._panes.values())
        self.showing: str | None = None

    def wipe(self) -> None:
        for pane in self._panes.values():
            pane.wipe()

    def turn_to(self, name: str | None, view: AreaView | None, search: str = "") -> None:
        self.showing, self.display = name, name is not None
        for each, pane in self._panes.items():
            pane.display = each == name
            if each == name:
                pane.fetch(view)
                pane.start_searching(search)
