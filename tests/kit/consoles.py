"""Drives a Textual program by its keys, and reads its screen."""

import asyncio
from contextlib import asynccontextmanager

from textual._xterm_parser import XTermParser

from describer.client.address import Address
from describer.client.api import Client
from describer.messages.stream import AreaPlan
from tests.kit.processes import TOKEN
from tui.console import Console, Preferences
from tui.model.area_view import AreaView

# What a terminal sends for each of these keys.
ESC, ENTER, BACKSPACE, DELETE = "\x1b", "\r", "\x7f", "\x1b[3~"
F2, F3, F4, F5, F6 = "\x1bOQ", "\x1bOR", "\x1bOS", "\x1b[15~", "\x1b[17~"
F7, F8, F9 = "\x1b[18~", "\x1b[19~", "\x1b[20~"


def ctrl(letter):
    return chr(ord(letter) - ord("a") + 1)


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


class Seat:
    """A place in front of a running program: its keyboard, mouse, screen and bell."""

    def __init__(self, pilot, rings):
        self.pilot, self.app = pilot, pilot.app
        self.rings = rings  # an item for each ring of the bell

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
        for key in keys:
            is_named = key.startswith("<") and key.endswith(">")
            await self.pilot.press(*([key[1:-1]] if is_named else key))

    def send(self, data):
        """Gives the program all at once what a terminal would send, and waits for nothing."""
        parser = XTermParser()
        for event in (*parser.feed(data), *parser.feed("")):
            self.app.post_message(event)

    async def burst(self, data):
        """As `send`, and then waits until the last key is finished with."""
        self.send(data)
        arrived = asyncio.Event()
        self.app.call_later(arrived.set)
        await arrived.wait()
        await self.until(lambda: not self.app.has_keys_in_hand, seconds=60)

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
        def shows_all():
            screen = self.screen  # which is slow to draw
            return all(text in screen for text in texts)

        await self.until(shows_all)

    async def loses_sight_of(self, text):
        await self.until(lambda: text not in self.screen)


@asynccontextmanager
async def seated(app, size=(160, 48)):
    """Runs any Textual program without a terminal."""
    rings = []
    app.bell = lambda: rings.append(1)
    async with app.run_test(size=size, notifications=True) as pilot:
        yield Seat(pilot, rings)


@asynccontextmanager
async def console_on(service, size=(160, 48), token=TOKEN, **preferences):
    """Runs a console on a service, and waits until it shows an area."""
    client = Client(Address.find(service.url, token))
    async with seated(Console(client, Preferences(**preferences)), size) as seat:
        await seat.until(lambda: seat.app.view)
        await seat.pilot.pause()
        yield seat


def view_of(box):
    """What a console would know of a `Box`. It follows the box's state as that changes."""
    return AreaView(AreaPlan.of(box.area), box.state)


def occupy(service, track):
    """Makes a track go from clear to occupied, whatever it showed before."""
    for state in ("unknown", "clear", "occupied"):
        service.see(f"track {track} {state}")
