"""Starts and stops the areas' outputs."""

import asyncio
from collections.abc import AsyncIterator, Coroutine, Sequence
from contextlib import asynccontextmanager

from db.register import Register
from describer.service.outputs.delivery import Destination, keep_delivering
from describer.service.outputs.destinations import LogFiles, Neighbour
from describer.service.outputs.printer import Printer
from describer.service.outputs.publisher import Publisher
from describer.service.outputs.terminal import RemoteTerminal
from describer.service.service import Service
from stepping_tables.area import Area


@asynccontextmanager
async def outputs_running(
    service: Service, register: Register, areas: Sequence[Area]
) -> AsyncIterator[list[tuple[str, str, asyncio.Task[None]]]]:
    """Gives each task, with its area and its output's name."""
    tasks, printers = [], []

    def start(work: Coroutine[None, None, None]) -> None:
        tasks.append((area.id, output.name, asyncio.create_task(work)))

    for area, output in [(a, o) for a in areas for o in a.settings.outputs.values()]:
        destination: Destination
        if output.broker:
            start(Publisher(service, register, area.id, output).run())
            continue
        if output.folder:
            destination = LogFiles(output.folder, f"{area.id}-{output.name}", area.settings.zone)
        elif output.link:
            destination = Neighbour(service, area.id, output.name, output.link)
        elif output.line:
            printers.append(destination := Printer(output.line, output.ready, area.settings.zone))
            if output.keyboard:
                start(
                    printers[-1].answer_keyboard(
                        RemoteTerminal(service, area.id, output.name).answer
                    )
                )
        else:
            continue  # the regulator's list is part of the area's state
        start(keep_delivering(service, register, area.id, output.name, destination))
    try:
        yield tasks
    finally:
        for *_, task in tasks:
            task.cancel()
        for printer in printers:
            printer.port.close()
        await asyncio.gather(*(task for *_, task in tasks), return_exceptions=True)
