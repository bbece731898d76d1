"""The widget that shows the track diagram."""

from dataclasses import dataclass
from itertools import groupby
from typing import Final

from rich.segment import Segment
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from describer.messages.state import Place
from tui.colours import Colours
from tui.model.area_view import AreaView, DrawOptions, Spot
from tui.panel.canvas import Canvas, ClickTarget
from tui.panel.renderer import paint

# So much of a row must be in view for a berth to count as seen.
_BERTH_WIDTH: Final = 8


class Panel(ScrollView, can_focus=False):
    """Shows an area's diagram, and scrolls if that is bigger than the screen."""

    ALLOW_SELECT = False

    @dataclass
    class SpotClicked(Message):
        """The panel has been clicked, perhaps on a berth or a note."""

        spot: Spot
        target: ClickTarget | None

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self._colours = {name: colours["background"] + style for name, style in colours.items()}
        self._canvas = Canvas()
        self._area = ""  # the id of the one that is shown

    @property
    def top_left(self) -> Spot:
        """The first spot that is in view."""
        return Spot(*self.scroll_offset)

    def show(self, view: AreaView, options: DrawOptions) -> None:
        """Paints the area afresh, and redraws the rows that have changed."""
        before, self._canvas = self._canvas.rows, paint(view, options)
        rows = self._canvas.rows
        if len(rows) != len(before):
            self.refresh()
        self.virtual_size = Size(self._canvas.width, len(rows))
        for y, (old, new) in enumerate(zip(before, rows, strict=False)):
            if old != new:
                self.refresh_line(y)
        if view.plan.id != self._area:
            self._area = view.plan.id
            self.call_after_refresh(self._pan_to_the_start)

    def _pan_to_the_start(self) -> None:
        """Goes to the top left, or down from it to where there is something to see."""
        width = self.size.width
        rows = range(len(self._canvas.rows))
        top = next((y for y in rows if not self._canvas.is_blank(0, y, width)), 0)
        self.scroll_to(0, top, animate=False)

    def spot_of(self, place: Place) -> Spot | None:
        """Where a place is drawn. For one in blind storage, it is where its berth is drawn."""
        targets = self._canvas.targets.items()
        exact = [spot for spot, target in targets if target == place]
        same_berth = [
            spot
            for spot, target in targets
            if isinstance(target, Place) and target.berth == place.berth
        ]
        return min(exact or same_berth, default=None)

    def reveal(self, spot: Spot) -> None:
        """Pans so that a spot is in the middle, unless it is already in view."""
        region = Region(*spot, _BERTH_WIDTH, 1)
        if not self.scrollable_content_region.at_offset(self.scroll_offset).contains_region(region):
            width, height = self.scrollable_content_region.size
            self.scroll_to(spot.x - width // 2, spot.y - height // 2, animate=False)

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        rows = self._canvas.rows
        row = rows[top + y] if top + y < len(rows) else []
        segments = [
            Segment("".join(cell.text for cell in cells), self._colours[colour])
            for colour, cells in groupby(row, lambda cell: cell.colour)
        ]
        return Strip(segments).crop_extend(
            left, left + self.size.width, self._colours["background"]
        )

    def on_click(self, event: events.Click) -> None:
        spot = self.top_left.moved(*event.offset)
        self.post_message(self.SpotClicked(spot, self._canvas.targets.get(spot)))
