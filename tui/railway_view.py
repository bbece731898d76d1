"""The top of the screen: the panel or the list of berths, and any report that is open."""

from typing import Final

from textual.containers import Container
from textual.geometry import Size

from describer.messages.state import Place
from tui.colours import Colours
from tui.lists.lines import Lines
from tui.lists.listings import berth_lines
from tui.model.area_view import AreaView, DrawOptions
from tui.panel.widget import Panel
from tui.reports.placing import place_report
from tui.reports.screens import Reports

_LIST_COLUMNS: Final = 70  # that the list of berths needs
_SCROLL_BARS: Final = Size(1, 1)


class RailwayView(Container):
    """Draws an area, and shares its room with the reports."""

    def __init__(self, reports: Reports, colours: Colours) -> None:
        self.panel = Panel(colours)
        self.wants_list = False
        self._berth_list = Lines(id="berths")
        self._reports = reports
        self._colours = colours
        self._shown: Panel | Lines = self.panel
        super().__init__(self.panel, self._berth_list, reports)

    def show(self, view: AreaView, options: DrawOptions) -> None:
        """Draws the panel, or the list if that is wanted or the diagram shows no berths."""
        if self.wants_list or not view.plan.diagram.windows:
            self._shown = self._berth_list
            self._berth_list.show(list(berth_lines(view, options, self._colours)))
        else:
            self._shown = self.panel
            self.panel.show(view, options)
        self._share_room()

    @property
    def is_covered(self) -> bool:
        """True while a report has taken all the room."""
        return not self._shown.display

    def pan(self, across: int, down: int) -> None:
        self._shown.scroll_relative(across, down, animate=False)

    def reveal(self, place: Place) -> None:
        """Scrolls the panel and the list of berths, if need be, so that a place can be seen."""
        self._berth_list.reveal(place)
        if spot := self.panel.spot_of(place):
            self.panel.reveal(spot)

    def on_resize(self) -> None:
        self._share_room()

    def _share_room(self) -> None:
        shown, needed = self._shown, self._shown.virtual_size
        if shown is self._berth_list:
            needed = needed.with_width(_LIST_COLUMNS)
        where, kept = place_report(self.size, needed + _SCROLL_BARS)
        placed = where if self._reports.showing else None
        for widget in (self.panel, self._berth_list):
            widget.display = widget is shown and placed != "instead"
        self.set_class(placed == "beside", "beside")
        self.set_class(placed == "below", "below")
        shown.styles.width = kept if placed == "beside" else "1fr"
        shown.styles.height = kept if placed == "below" else "1fr"
