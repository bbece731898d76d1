"""Starts and stops the areas' outputs."""

import asyncio
from collections.abc import AsyncIterator, Coroutine, Iterator, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

from db.register import Register
from describer.service.outputs.delivery import Destination, ReportSender
from describer.service.outputs.destinations import LogFiles, NeighbourRegulator
from describer.service.outputs.printer import Printer
from describer.service.outputs.publisher import Publisher
from describer.service.outputs.terminal import RemoteTerminal
from describer.service.service import Service
from drivers.retries import Retries
from stepping_tables.area import Area
from stepping_tables.settings.outputs import Output


class OutputTask(NamedTuple):
    """A task that works for an output. It ends early only by a fault."""

    area: str
    name: str
    task: asyncio.Task[None]
    retries: Retries | None = None  # for one that connects to a broker


@asynccontextmanager
async def outputs_running(
    service: Service, register: Register, areas: Sequence[Area]
) -> AsyncIterator[list[OutputTask]]:
    """Runs the outputs of these areas until the block ends, and gives their tasks."""
    printers: list[Printer] = []

    def tasks_for(area: Area, output: Output) -> Iterator[OutputTask]:
        """Starts an output's tasks. A regulator's list is in the state, so it has none."""
        zone = area.settings.zone

        def start(work: Coroutine[None, None, None], retries: Retries | None = None) -> OutputTask:
            return OutputTask(area.id, output.name, asyncio.create_task(work), retries)

        def send_to(destination: Destination) -> OutputTask:
            return start(ReportSender(service, register, area.id, output.name, destination).run())

        if output.broker:
            publisher = Publisher(service, register, area.id, output)
            yield start(publisher.run(), publisher.retries)
        elif output.folder:
            yield send_to(LogFiles(output.folder, f"{area.id}-{output.name}", zone))
        elif output.link:
            yield send_to(NeighbourRegulator(service, area.id, output.name, output.link))
        elif output.line:
            printer = Printer(output.line, output.ready, zone)
            printers.append(printer)
            if output.keyboard:
                terminal = RemoteTerminal(service, area.id, output.name)
                yield start(printer.answer_keyboard(terminal.answer))
            yield send_to(printer)

    running = [
        task
        for area in areas
        for output in area.settings.outputs.values()
        for task in tasks_for(area, output)
    ]
    try:
        yield running
    finally:
        tasks = [output.task for output in running]
        for task in tasks:
            task.cancel()
        for printer in printers:
            printer.port.close()
        await asyncio.gather(*tasks, return_exceptions=True)
