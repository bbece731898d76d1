"""The whole of the simulated world, wired together."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random
from unittest.mock import patch

from benchmarks.whole_service.box import Box
from benchmarks.whole_service.equipment import Wire
from benchmarks.whole_service.outsiders import Caller, InputModule, PostingProgram
from benchmarks.whole_service.railway import BOXES, LINES, Railway, Train
from benchmarks.whole_service.virtual_time import VirtualLoop
from describer.messages.alarms import AlarmKind
from describer.messages.commands import Interpose, Queue
from drivers.feeds.sources import Source


class Site:
    """Two boxes, the wire between them, their feeds and signallers, and the railway."""

    def __init__(self, home: Path, random: Random, loop: VirtualLoop) -> None:
        # Each part has its own stream, so that a change in the service leaves the faults alone.
        self.random, chance = random, Random(random.random())
        self.railway = Railway(Random(random.random()))
        self.wire = Wire(Random(random.random()))
        self.boxes = {
            name: Box(name, home / name, random.choice(["offer", "automatic"]), loop, self.wire)
            for name in BOXES
        }
        self.modules = {name: InputModule(name, self.railway) for name in BOXES}
        self.signallers = {n: Caller(box, "signaller", chance) for n, box in self.boxes.items()}
        self.programs = {
            name: PostingProgram(Caller(box, "program", chance), self.railway)
            for name, box in self.boxes.items()
        }
        # By backup, the descriptions keyed at its box since it was made. Restoring loses them.
        self.keyed_since: dict[Path, set[str]] = {}
        self.restores: list[tuple[Box, set[str]]] = []  # this round's, with what each lost

    @contextmanager
    def standing_in(self) -> Iterator[None]:
        """Takes the place of the service's serial ports and feed threads."""
        with (
            patch("describer.service.link_runner.port_on_loop", self.wire.open),
            patch("describer.service.wiring.sources_running", self._polling),
        ):
            yield

    async def keep_going(self) -> None:
        """Runs the trains and the programs until it is cancelled."""
        async with asyncio.TaskGroup() as tasks:
            for program in self.programs.values():
                tasks.create_task(program.run())
            for line in LINES:
                tasks.create_task(self.railway.run_line(line, self._describe))

    def back_up(self, box: Box) -> None:
        box.back_up()
        self.keyed_since[box.backups[-1]] = set()

    def wiped(self) -> set[str]:
        """The descriptions that no box can name, for a restore has lost the keying of them.

        The `restored` alarm must be standing, as that is all that can be said of them.
        """
        return {
            description
            for box, descriptions in self.restores
            if any(alarm.alarm == AlarmKind.RESTORED for alarm in box.state.alarms.values())
            for description in descriptions
        }

    async def key(self, box: str, command: Interpose | Queue) -> None:
        """Has a box's signaller put a description in."""
        await self.signallers[box].send(command)
        for backup in self.boxes[box].backups:
            self.keyed_since[backup].add(command.description)

    async def _describe(self, train: Train) -> None:
        box = train.line.boxes[0]
        await self.key(box, Queue(train.line.entry(box), train.description))

    @contextmanager
    def _polling(self, sources: Sequence[Source]) -> Iterator[None]:
        with ExitStack() as stack:
            for source in sources:
                stack.enter_context(self.modules[source.taps[0].area.id].polled_by(source))
            yield
