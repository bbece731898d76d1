"""Lays out a diagram from the stepping table, for an area that has no picture.

The table says which berth leads to which but not where the rails run, so each chain of steps gets
a line of its own, and where a train can leave or join a chain the other berth is named.
"""

from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

from stepping_tables.berths import DISPLAYED_APPROACHES, Berth
from stepping_tables.diagrams.model import (
    BerthWindow,
    Diagram,
    Lettering,
    Piece,
    RouteLine,
    Shape,
    Side,
    SignalPost,
    entry_signal,
)
from stepping_tables.files.text import printable
from stepping_tables.names import split_key
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row, tests_of

WIDTH: Final = 158
_ROWS_PER_LINE: Final = 4  # signals, track, captions and a blank
_GAP: Final = 4  # columns between two lines that share a row


@dataclass
class _Section:
    """One berth's stretch of a line, which ends in a joint."""

    berth: Berth
    track: str = ""  # the one that steps a train in
    signal: str = ""  # the one that a train leaves by
    routes: set[str] = field(default_factory=set)  # those that lead in
    targets: list[str] = field(default_factory=list)  # the berths that it steps to
    transmissions: list[str] = field(default_factory=list)  # each as LINK:berth

    @property
    def window(self) -> int:
        """The width of the berth's window: room for a description or its name, and brackets."""
        return max(len(self.berth.name), 4) + 2

    @property
    def approach(self) -> int:
        """The room that a queue needs, behind the track."""
        return (DISPLAYED_APPROACHES - 1) * (self.window + 1) if self.berth.role == "entry" else 0

    @property
    def width(self) -> int:
        return self.approach + max(len(self.track) + self.window + 4, len(self.signal) + 3)


def lay_out(berths: Mapping[str, Berth], rows: Sequence[Row], inputs: Collection[str]) -> Diagram:
    """Makes a diagram in which every displayed berth appears once. `inputs` are the area's keys."""
    signals = {name for kind, name in map(split_key, inputs) if kind == "signal"}
    sections = _sections(berths, rows, signals)
    diagram = Diagram()
    x = y = 0
    lines = [line for chain in _chains(sections) for line in _wrapped(chain)]
    for line in lines:
        width = sum(section.width for section in line)
        if x and x + width > WIDTH:
            x, y = 0, y + _ROWS_PER_LINE
        _LineDrawer(diagram, line, left=x, y=y + 1, signals=signals).draw()
        diagram.width = max(diagram.width, x + width)
        diagram.height = y + _ROWS_PER_LINE - 1
        x += width + _GAP
    return diagram


def _sections(
    berths: Mapping[str, Berth], rows: Sequence[Row], signals: set[str]
) -> dict[str, _Section]:
    """Makes a section for each displayed berth, from what the rows say of it."""
    sections = {name: _Section(berth) for name, berth in berths.items()}
    for row in rows:
        source = sections[row.source]
        if row.action is Action.TRANSMIT:
            source.transmissions.append(f"{row.link}:{row.target}")
        if row.action is not Action.STEP:
            continue
        target = sections[row.target]
        source.targets.append(row.target)
        if row.trigger is None:
            continue
        entered = [test.name for test in tests_in(row.trigger) if test.state == "occupied"]
        target.track = target.track or next(iter(entered), "")
        routes = [test.name for test in tests_of(row) if test.state == "set"]
        target.routes.update(routes)
        named = [test.name for test in tests_of(row) if test.kind == "signal"]
        named += [signal for route in routes if (signal := entry_signal(route, signals))]
        source.signal = source.signal or next(iter(named), "")
    for section in sections.values():
        if not section.signal and section.berth.name.lstrip("0") in signals:
            section.signal = section.berth.name.lstrip("0")
    shown = {name: section for name, section in sections.items() if not section.berth.blind}
    for section in shown.values():
        section.targets = _past_blind_berths(section, sections)
    return shown


def _past_blind_berths(section: _Section, sections: dict[str, _Section]) -> list[str]:
    """The displayed berths that a section leads to, directly or through blind ones."""
    reached = list(dict.fromkeys(section.targets))
    for name in reached:  # which grows as we go
        if sections[name].berth.blind:
            onward = dict.fromkeys(sections[name].targets)
            reached += [target for target in onward if target not in reached]
    return [name for name in reached if not sections[name].berth.blind]


def _chains(sections: dict[str, _Section]) -> Iterator[list[_Section]]:
    """Divides the sections into chains that a train could run along in one direction."""
    stepped_into = {target for section in sections.values() for target in section.targets}
    placed: set[str] = set()
    # First from where trains come in, then from where they branch off, then whatever is left.
    starts = deque(name for name in sections if name not in stepped_into)
    rest = iter(sections)
    while start := (starts.popleft() if starts else next(rest, None)):
        chain: list[_Section] = []
        at: str | None = start
        while at and at not in placed:
            placed.add(at)
            section = sections[at]
            chain.append(section)
            onward = [target for target in section.targets if target not in placed]
            starts += onward
            direction = section.berth.direction
            same_way = [name for name in onward if sections[name].berth.direction == direction]
            at = same_way[0] if same_way else None
        if chain:
            yield chain


def _wrapped(chain: list[_Section]) -> Iterator[list[_Section]]:
    """Cuts a chain into lines that fit the panel's width."""
    line: list[_Section] = []
    for section in chain:
        if line and sum(placed.width for placed in line) + section.width > WIDTH:
            yield line
            line = []
        line.append(section)
    yield line


class _LineDrawer:
    """Draws one line of sections on a diagram, with its track in row `y`.

    Up trains run to the left, and all others to the right. An offset is counted in columns from
    where trains enter the line, so the same drawing serves both directions.
    """

    def __init__(
        self, diagram: Diagram, line: list[_Section], *, left: int, y: int, signals: set[str]
    ) -> None:
        self._diagram = diagram
        self._line = line
        self._left = left
        self._right = left + sum(section.width for section in line)
        self._y = y
        self._signals = signals
        self._facing: Side = "left" if line[0].berth.direction == "up" else "right"

    def draw(self) -> None:
        offset = 0
        for section, following in zip(self._line, [*self._line[1:], None], strict=True):
            start = offset + section.approach
            joint = offset + section.width - 1
            self._draw_track(section, start, joint)
            self._draw_joint(section, joint)
            self._draw_windows(section, start, joint)
            if caption := _caption(section, following):
                x = self._column(joint - len(caption), len(caption))
                self._diagram.lettering.append(Lettering(x, self._y + 1, caption, "label"))
            offset += section.width

    def _column(self, offset: int, width: int = 1) -> int:
        """The leftmost column of something that is `width` wide and begins at `offset`."""
        return self._left + offset if self._facing == "right" else self._right - offset - width

    def _draw_track(self, section: _Section, start: int, joint: int) -> None:
        """Draws the rails and their name, and adds them to each route into the section."""
        diagram = self._diagram
        first_piece = len(diagram.pieces)
        arrow: Shape = "<" if self._facing == "left" else ">"
        for offset in range(start, joint):
            shape: Shape = arrow if offset == start else "-"
            diagram.pieces.append(Piece(self._column(offset), self._y, shape, section.track))
        for route in sorted(section.routes):
            signal = entry_signal(route, self._signals) or ""
            route_line = diagram.routes.setdefault(route, RouteLine(signal))
            route_line.pieces += range(first_piece, len(diagram.pieces))
        if section.track:
            x = self._column(start + 2, len(section.track))
            diagram.lettering.append(Lettering(x, self._y, section.track, "track"))

    def _draw_joint(self, section: _Section, joint: int) -> None:
        """Draws the joint that ends the section, and its signal unless that is drawn elsewhere."""
        diagram = self._diagram
        x = self._column(joint)
        diagram.pieces.append(Piece(x, self._y, ":"))
        if section.signal and section.signal not in diagram.signals:
            diagram.signals[section.signal] = SignalPost(
                x, self._y - 1, section.signal, self._facing, joint=len(diagram.pieces) - 1
            )

    def _draw_windows(self, section: _Section, start: int, joint: int) -> None:
        """Draws the berth just short of the joint, and an entry's queue behind the track."""
        width = section.window
        offsets = [joint - width]
        if section.approach:
            offsets += [start - behind * (width + 1) for behind in range(1, DISPLAYED_APPROACHES)]
        for position, offset in enumerate(offsets, 1):
            x = self._column(offset, width)
            self._diagram.windows.append(
                BerthWindow(x, self._y, width, section.berth.name, position)
            )


def _caption(section: _Section, following: _Section | None) -> str:
    """What is written under a section: where else its trains can go, or else its label."""
    next_berth = following.berth.name if following else None
    elsewhere = [target for target in section.targets if target != next_berth]
    elsewhere += section.transmissions
    caption = f"to {' '.join(elsewhere)}" if elsewhere else printable(section.berth.label)
    return caption[: section.width - 1]
