"""Lays out a diagram from the stepping table, for an area that has no picture.

The table says which berth leads to which but not where the rails run, so each chain of steps gets
a line of its own, and where a train can leave or join a chain the other berth is named.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Final, cast

from stepping_tables.berths import DISPLAYED_APPROACHES, Berth
from stepping_tables.diagrams.model import (
    BerthWindow,
    Diagram,
    Lettering,
    Piece,
    RouteLine,
    Side,
    SignalPost,
    entry_signal,
)
from stepping_tables.files.text import printable
from stepping_tables.names import split_key
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row, tests_of

WIDTH: Final = 158
_ROWS_PER_LINE: Final = 4
_GAP: Final = 4


@dataclass
class _Section:
    berth: Berth
    track: str = ""
    signal: str = ""
    routes: set[str] = field(default_factory=set)
    targets: list[str] = field(default_factory=list)
    elsewhere: list[str] = field(default_factory=list)

    @property
    def window(self) -> int:
        return max(len(self.berth.name), 4) + 2

    @property
    def approach(self) -> int:
        """The room that a queue needs, behind the track."""
        return (DISPLAYED_APPROACHES - 1) * (self.window + 1) if self.berth.role == "entry" else 0

    @property
    def width(self) -> int:
        return self.approach + max(len(self.track) + self.window + 4, len(self.signal) + 3)


def lay_out(berths: Mapping[str, Berth], rows: Sequence[Row], inputs: Collection[str]) -> Diagram:
    signals = {name for kind, name in map(split_key, inputs) if kind == "signal"}
    sections = _sections(berths, rows, signals)
    diagram = Diagram()
    x = y = 0
    for line in (line for chain in _chains(sections) for line in _wrapped(chain)):
        width = sum(section.width for section in line)
        if x and x + width > WIDTH:
            x, y = 0, y + _ROWS_PER_LINE
        _draw_line(diagram, line, x, y + 1, signals)
        diagram.width, diagram.height = max(diagram.width, x + width), y + _ROWS_PER_LINE - 1
        x += width + _GAP
    return diagram


def _sections(
    berths: Mapping[str, Berth], rows: Sequence[Row], signals: set[str]
) -> dict[str, _Section]:
    sections = {name: _Section(berth) for name, berth in berths.items()}
    for row in rows:
        source = sections[row.source]
        if row.action is Action.TRANSMIT:
            source.elsewhere.append(f"{row.link}:{row.target}")
        if row.action is not Action.STEP:
            continue
        target = sections[row.target]
        source.targets.append(row.target)
        if row.trigger is None:
            continue
        entered = [t.name for t in tests_in(row.trigger) if t.state == "occupied"]
        target.track = target.track or next(iter(entered), "")
        routes = [test.name for test in tests_of(row) if test.state == "set"]
        target.routes.update(routes)
        named = [test.name for test in tests_of(row) if test.kind == "signal"]
        named += [signal for route in routes if (signal := entry_signal(route, signals))]
        source.signal = source.signal or next(iter(named), "")
    for section in sections.values():
        if not section.signal and section.berth.name.lstrip("0") in signals:
            section.signal = section.berth.name.lstrip("0")
    shown = {name: each for name, each in sections.items() if not each.berth.blind}
    for section in shown.values():
        section.targets = _past_blind_berths(section, sections)
    return shown


def _past_blind_berths(section: _Section, sections: dict[str, _Section]) -> list[str]:
    reached = list(dict.fromkeys(section.targets))
    for name in reached:
        if sections[name].berth.blind:
            reached += [
                each for each in dict.fromkeys(sections[name].targets) if each not in reached
            ]
    return [name for name in reached if not sections[name].berth.blind]


def _chains(sections: dict[str, _Section]) -> Iterator[list[_Section]]:
    sources = defaultdict(set)
    for name, section in sections.items():
        for target in section.targets:
            sources[target].add(name)
    placed: set[str] = set()
    # First from where trains come in, then from where they branch off, then whatever is left.
    starts = [name for name in sections if not sources[name]]
    rest = iter(sections)
    while start := (starts.pop(0) if starts else next(rest, None)):
        chain: list[_Section] = []
        at: str | None = start
        while at and at not in placed:
            placed.add(at)
            chain.append(section := sections[at])
            onward = [target for target in section.targets if target not in placed]
            starts += onward
            direction = section.berth.direction
            at = next((t for t in onward if sections[t].berth.direction == direction), None)
        if chain:
            yield chain


def _wrapped(chain: list[_Section]) -> Iterator[list[_Section]]:
    line: list[_Section] = []
    for section in chain:
        if line and sum(each.width for each in line) + section.width > WIDTH:
            yield line
            line = []
        line.append(section)
    yield line


def _draw_line(
    diagram: Diagram, line: list[_Section], left: int, y: int, signals: set[str]
) -> None:
    """Down trains, and those of no stated direction, run to the right."""
    facing: Side = "left" if line[0].berth.direction == "up" else "right"
    arrow = "<" if facing == "left" else ">"
    right = left + sum(section.width for section in line)

    def column(offset: int, width: int = 1) -> int:
        return left + offset if facing == "right" else right - offset - width

    start = 0
    for section, following in zip(line, [*line[1:], None], strict=True):
        name, window, end = section.berth.name, section.window, start + section.width
        first, begin = len(diagram.pieces), start + section.approach
        for offset in range(begin, end - 1):
            shape = cast(Any, arrow if offset == begin else "-")
            diagram.pieces.append(Piece(column(offset), y, shape, section.track))
        for route in sorted(section.routes):
            drawn = diagram.routes.setdefault(route, RouteLine(entry_signal(route, signals) or ""))
            drawn.pieces += range(first, len(diagram.pieces))
        diagram.pieces.append(Piece(column(end - 1), y, ":"))
        diagram.windows.append(BerthWindow(column(end - 1 - window, window), y, window, name))
        for place in range(2, DISPLAYED_APPROACHES + 1) if section.approach else ():
            x = column(begin - (place - 1) * (window + 1), window)
            diagram.windows.append(BerthWindow(x, y, window, name, place))
        if track := section.track:
            diagram.lettering.append(Lettering(column(begin + 2, len(track)), y, track, "track"))
        if section.signal and section.signal not in diagram.signals:
            joint = len(diagram.pieces) - 1
            post = SignalPost(column(end - 1), y - 1, section.signal, facing, joint)
            diagram.signals[section.signal] = post
        others = [t for t in section.targets if not following or t != following.berth.name]
        others += section.elsewhere
        caption = f"to {' '.join(others)}" if others else printable(section.berth.label)
        if caption := caption[: section.width - 1]:
            x = column(end - 1 - len(caption), len(caption))
            diagram.lettering.append(Lettering(x, y + 1, caption, "label"))
        start = end
