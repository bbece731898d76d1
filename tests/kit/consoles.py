"""Drives a Textual program by its keys, and reads its screen."""

import asyncio
from contextlib import asynccontextmanager

from describer.client.address import Address
from describer.client.api import Client
from tests.kit.processes import TOKEN
from tui.console import Console, Preferences


class Seat:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.strips)

    def style_of(self, text):
        return next(part.style for strip in self.strips for part in strip if text in part.text)

    async def key(self, *keys):
        """Each is the name of a key in angle brackets, or text to type."""
        for each in keys:
            await self.pilot.press(*([each[1:-1]] if each[0] + each[-1] == "<>" else each))

    async def click(self, text):
        y, row = next((y, row) for y, row in enumerate(self.screen.split("\n")) if text in row)
        await self.pilot.click(offset=(row.index(text) + 1, y))

    async def until(self, probe, seconds=15):
        for _ in range(seconds * 50):
            if probe():
                return
            await asyncio.sleep(0.02)
        raise AssertionError(f"it never happened; the screen is:\n{self.screen}")

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen for text in texts))

    async def loses_sight_of(self, text):
        await self.until(lambda: text not in self.screen)


@asynccontextmanager
async def seated(app, size=(160, 48)):
    rings = []
    app.bell = lambda: rings.append(1)
    async with app.run_test(size=size) as pilot:
        seat = Seat(pilot)
        seat.rings = rings
        yield seat


@asynccontextmanager
async def console_on(service, size=(160, 48), token=TOKEN, **preferences):
    client = Client(Address.find(service.url, token))
    async with seated(Console(client, Preferences(**preferences)), size) as seat:
        await seat.until(lambda: seat.app.view)
        await seat.pilot.pause()
        yield seat
