"""A double line through two boxes: their area files, and the trains that truly run on it."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from random import Random
from typing import Final, NamedTuple

BOXES: Final = ("W", "E")
# Each box has this many sections of a line. The last is beyond its last berth.
SECTIONS: Final = 4
# A train is sent ahead to the next box from this section.
SENT_FROM: Final = 1
SILENCE_SECONDS: Final = 4

_SECTION_SECONDS: Final = (15, 35)
_HEADWAY_SECONDS: Final = (20, 70)
_OVERLAP_SECONDS: Final = 3  # for which a train is on two sections


class Line(NamedTuple):
    """One direction. Its sections are counted from 0, through both boxes."""

    letter: str
    boxes: tuple[str, str]  # in the order in which trains pass them

    def box(self, section: int) -> str:
        return self.boxes[section // SECTIONS]

    def track(self, section: int) -> str:
        return f"{self.letter}T{section}"

    def berth(self, section: int) -> str:
        return f"{self.letter}{section}"

    def entry(self, box: str) -> str:
        return f"{self.letter}IN{box}"


LINES: Final = (Line("D", ("W", "E")), Line("U", ("E", "W")))


def tracks_of(box: str) -> list[str]:
    sections = range(2 * SECTIONS)
    return [line.track(at) for line in LINES for at in sections if line.box(at) == box]


def wired_tracks(box: str) -> list[str]:
    """The tracks on a box's input module. A program posts the rest, so each line has both."""
    return [track for at, track in enumerate(tracks_of(box)) if at % 3]


def write_area(folder: Path, box: str, recovery: str, link: str, spare_rows: int) -> None:
    """Writes a box's files. `spare_rows` for a siding with no trains change the table's version."""
    steps, berths = ["from,to,track"], ["berth,role,clear_seconds"]
    for line in LINES:
        sections = [at for at in range(2 * SECTIONS) if line.box(at) == box]
        sources = [line.entry(box), *map(line.berth, sections[:-1])]
        for source, at in zip(sources, sections, strict=True):
            steps.append(f"{source},{line.berth(at)},{line.track(at)}")
        berths += [f"{line.entry(box)},entry,", f"{line.berth(sections[-1])},exit,5"]
        if box == line.boxes[0]:
            far_entry = f"{link}:{line.entry(line.boxes[1])}"
            steps += [f"{line.berth(at)},{far_entry}," for at in range(SENT_FROM, SECTIONS - 1)]
            steps.append(f"{sources[-1]},{far_entry},{line.track(sections[-1])}")
        else:
            accepted = line.entry(box)
    steps += [f"S{n},S{n + 1},ST{n}" for n in range(spare_rows)]
    bits = [f"0,{bit},track,{track}" for bit, track in enumerate(wired_tracks(box))]
    files = {
        "steps.csv": steps,
        "berths.csv": berths,
        "inputs.csv": ["address,bit,kind,name", *bits],
        "area.toml": [
            f'id = "{box}"\nrecovery = "{recovery}"\ninputs.map = "inputs.csv"',
            '[[feeds]]\ntype = "modbus"\nurl = "modbus://127.0.0.1"',
            f'[[feeds]]\ntype = "http"\nsilence_seconds = {SILENCE_SECONDS}',
            f'[[links]]\nname = "{link}"\nport = "{box}"\nbaud = 9600\nstale_minutes = 1',
            f'accept = ["{accepted}"]',
        ],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


@dataclass(eq=False)
class Train:
    """A train, and the section that its front is on: -1 while it is approaching."""

    line: Line
    description: str
    section: int = -1


class Railway:
    """Moves trains a section at a time. No two trains of a run have one description."""

    def __init__(self, random: Random) -> None:
        self.trains: list[Train] = []  # in the order in which they came
        self.occupied: set[str] = set()
        self.journeys = 0
        self.watchers: list[Callable[[str], None]] = []  # each is given a track that has changed
        self.moving = asyncio.Event()
        self._random = random
        self._numbers = count()

    def places(self, box: str) -> dict[str, list[str]]:
        """The descriptions that belong in each of a box's berths, apart from its exits."""
        places: dict[str, list[str]] = {}
        for train in self.trains:
            for berth in _berths_of(train, box):
                places.setdefault(berth, []).append(train.description)
        return places

    async def run_line(self, line: Line, describe: Callable[[Train], Awaitable[None]]) -> None:
        """Starts trains for ever. Each waits at the entry until `describe` has keyed it."""
        async with asyncio.TaskGroup() as journeys:
            while True:
                await asyncio.sleep(self._random.uniform(*_HEADWAY_SECONDS))
                await self.moving.wait()
                if sum(t.line == line and t.section < 0 for t in self.trains) < 3:
                    train = Train(line, f"{line.letter}{next(self._numbers):03}")
                    await describe(train)
                    self.trains.append(train)
                    journeys.create_task(self._journey(train))

    async def _journey(self, train: Train) -> None:
        line = train.line
        for section in range(2 * SECTIONS + 1):
            await asyncio.sleep(self._random.uniform(*_SECTION_SECONDS))
            while not (self.moving.is_set() and self._may_enter(train, section)):
                await asyncio.sleep(_SECTION_SECONDS[0] / 2)
            train.section = section
            if section < 2 * SECTIONS:
                self._show(line.track(section), occupied=True)
            await asyncio.sleep(_OVERLAP_SECONDS)
            if section:
                self._show(line.track(section - 1), occupied=False)
        self.trains.remove(train)
        self.journeys += 1

    def _may_enter(self, train: Train, section: int) -> bool:
        """Whether the train ahead is two sections clear, as it would be with an overlap."""
        ahead = [t for t in self.trains[: self.trains.index(train)] if t.line == train.line]
        return not ahead or ahead[-1].section > section + 1

    def _show(self, track: str, *, occupied: bool) -> None:
        (self.occupied.add if occupied else self.occupied.remove)(track)
        for watcher in self.watchers:
            watcher(track)


def _berths_of(train: Train, box: str) -> Iterator[str]:
    line, section = train.line, train.section
    first, second = line.boxes
    if (box == first and section < 0) or (box == second and SENT_FROM <= section < SECTIONS):
        yield line.entry(box)
    elif 0 <= section < 2 * SECTIONS and line.box(section) == box and (section + 1) % SECTIONS:
        yield line.berth(section)
