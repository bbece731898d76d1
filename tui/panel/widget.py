"""The track diagram."""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

from rich.segment import Segment
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.colours import Colours
from tui.model.area_view import AreaView, Look, Place
from tui.panel.renderer import Canvas, Spot, paint


class Panel(ScrollView, can_focus=False):
    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        spot: Spot
        target: Place | int | None

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self._colours = {name: colours["background"] + style for name, style in colours.items()}
        self._canvas = Canvas()

    def show(self, view: AreaView, look: Look) -> None:
        before, self._canvas = self._canvas.rows, paint(view, look)
        rows = self._canvas.rows
        if len(rows) != len(before):
            self.refresh()
        self.virtual_size = Size(self._canvas.width, len(rows))
        for y, (old, new) in enumerate(zip(before, rows, strict=False)):
            if old != new:
                self.refresh_line(y)

    def spot_of(self, place: Place) -> Spot | None:
        targets = self._canvas.targets.items()
        near = [(t != place, s) for s, t in targets if isinstance(t, Place) and t[0] == place.berth]
        return min(near)[1] if near else None

    def reveal(self, spot: Spot) -> None:
        region = Region(*spot, 8, 1)
        if not self.scrollable_content_region.at_offset(self.scroll_offset).contains_region(region):
            width, height = self.scrollable_content_region.size
            self.scroll_to(spot[0] - width // 2, spot[1] - height // 2, animate=False)

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        rows = self._canvas.rows
        segments = [
            Segment("".join(character for character, _ in cells), self._colours[colour])
            for colour, cells in groupby(
                rows[top + y] if top + y < len(rows) else (), itemgetter(1)
            )
        ]
        return Strip(segments).crop_extend(
            left, left + self.size.width, self._colours["background"]
        )

    def on_click(self, event: events.Click) -> None:
        x, y = event.offset + self.scroll_offset
        self.post_message(self.Clicked((x, y), self._canvas.targets.get((x, y))))
