"""A burst or a paste does exactly what slow typing does, even if the stream lags the answers."""

import asyncio
import os
import threading
import time
from contextlib import closing
from random import Random

import pytest
from textual.system_commands import SystemCommandsProvider

from describer.client.address import Address
from describer.client.api import Client
from describer.client.stream import follow
from describer.history.journal_reader import JournalReader
from describer.messages.stream import Change
from stepping_tables.loading import area_folder
from tests.kit.areas import write_area
from tests.kit.consoles import (
    BACKSPACE,
    DELETE,
    ENTER,
    ESC,
    F2,
    F3,
    F4,
    F5,
    F6,
    F7,
    console_on,
    ctrl,
    pasted,
    seated,
)
from tests.kit.processes import TOKEN
from tui.console import Console, Preferences

pytestmark = pytest.mark.slow

# Each is keys, in which a field is a berth or a description.
PASTEABLE = [
    ("{berth} {description}", ENTER),
    ("{berth}", "\t", "{description}", ENTER),
    ("{description} {berth}", ENTER),
    ("000{berth}{description}", ENTER),
    ("{berth} {other}", ENTER),
    ("{berth} 1AO3", ENTER, ENTER),
    ("{berth}", ENTER),
    ("99 {description}", ENTER),
]
ENTRIES = [
    *PASTEABLE,
    ("{berth}", F2),
    ("{berth}", F3),
    ("{berth} {other}", F4),
    ("1 {description}", F5),
    ("1", F5, "{description}", ENTER),
    ("{berth} {description}", F6),
    ("{berth} 9Z", ESC),
    ("{berth} 9Z", BACKSPACE, DELETE, "{description}", ENTER),
    (ctrl("z"),),
    (ctrl("n"), "N{berth}", ENTER, "t", ENTER),
    (ctrl("n"), "x", ESC),
    (ctrl("f"), "{berth}", ESC),
    (ctrl("y"), "{berth}", ESC),
    (ctrl("e"), "x", ENTER, ESC),
    (ctrl("r"), " g1", ENTER, ESC),
    (F7,),
]


def script(seed, entries, count):
    """Some entries, one key to an item. The first fills a berth, for the others to work on."""
    random, keys = Random(seed), [*"2 2B00", ENTER]
    for entry in random.sample(entries, count):
        berth, other = random.sample("123", 2)
        names = {"berth": berth, "other": other, "description": f"1A{random.randrange(100):02}"}
        for part in entry:
            keys += [part] if part.startswith(ESC) else part.format(**names)
    return keys


@pytest.fixture
def small_service(run_service, tmp_path_factory):
    def start():
        folder = tmp_path_factory.mktemp("bursts")
        area = write_area(folder / "nt", "1,2,A\n2,3,B", berths_csv="berth,role\n1,entry")
        return run_service(area, db=folder / "nt.db")

    return start


@pytest.fixture
def outcome_of(small_service, monkeypatch):
    """Sends bursts to a new console, and gives the commands that it sent and what they left."""

    async def lagging(address):
        async for message in follow(address):
            await asyncio.sleep(0.03 if isinstance(message, Change) else 0)
            yield message

    def send(client, area, command):
        sent.append(command)
        return real_send(client, area, command)

    async def run(bursts):
        service = small_service()
        sent.clear()
        async with console_on(service, size=(80, 24)) as seat:
            for burst in bursts:
                await seat.burst(burst)
                if len(bursts) > 1 and not burst.isprintable():  # a slow typist looks up
                    await seat.until(lambda: shown(seat.app) == service.berths())
        return list(sent), service.berths()

    def shown(app):
        return app.live.views["NT"].state.descriptions()

    sent, real_send = [], Client.send
    monkeypatch.setattr("tui.console.follow", lagging)
    monkeypatch.setattr(Client, "send", send)
    return run


@pytest.mark.parametrize("seed", range(2))
async def test_a_burst_does_what_slow_typing_does(outcome_of, seed):
    keys = script(seed, ENTRIES, len(ENTRIES))
    slowly = await outcome_of(keys)
    assert len(slowly[0]) >= 10
    assert await outcome_of(["".join(keys)]) == slowly


async def test_a_paste_does_what_slow_typing_does(outcome_of):
    keys = script(0, PASTEABLE, len(PASTEABLE))
    slowly = await outcome_of(keys)
    assert len(slowly[0]) >= 5
    assert await outcome_of([pasted("".join(keys).replace(ENTER, "\r\n"))]) == slowly


async def test_each_command_in_a_burst_finds_what_the_last_one_left(outcome_of):
    burst = f"1 1A23\r2\r1 2{F4}2 1A24\r2{F3}2{F3}2{F2}{ctrl('z')}2 3{F4}"
    assert (await outcome_of([burst]))[1] == {"0003": "1A24"}


async def test_keys_wait_for_the_first_area_and_for_the_palette(small_service, monkeypatch):
    async def slow_search(provider, query):
        await asyncio.sleep(0.05)
        async for hit in search(provider, query):
            yield hit

    service, search = small_service(), SystemCommandsProvider.search
    monkeypatch.setattr(SystemCommandsProvider, "search", slow_search)
    async with seated(Console(Client(Address.find(service.url, TOKEN)), Preferences())) as seat:
        await seat.burst(f"1 1A23\r{ctrl('p')}undo\r2 2B02\r")
    assert service.berths() == {"0002": "2B02"}


async def test_keys_wait_for_a_replay_to_get_where_it_is_sent(recording, monkeypatch):
    page = JournalReader.page
    monkeypatch.setattr(JournalReader, "page", lambda *given: time.sleep(0.1) or page(*given))
    app = Console(recording("tutorial", area_folder("tutorial") / "events.csv"), Preferences())
    async with seated(app, (100, 30)) as seat:
        await seat.burst(" g08:01:12\r.[")
        await seat.sees("08:00:15", "paused")


async def test_keys_wait_for_a_list_to_be_laid_out(small_service):
    service, page_down = small_service(), "\x1b[6~"
    for number in range(8):
        service.command("note", title="N", text=f"Text {number}.")
    async with console_on(service, size=(80, 24)) as seat:
        await seat.burst(F7 + F7 + page_down)
        await seat.sees("Text 4.", "Text 7.")


async def test_a_refusal_in_the_middle_of_a_paste_is_still_shown_at_the_end(small_service):
    async with console_on(small_service(), size=(80, 24)) as seat:
        await seat.burst(pasted("99 1A01\n1 1AO2\n2 1A03\n3 1A04\n"))
        await seat.sees("earlier: there is no berth 99; 1 1AO2 was queried, and not taken")


async def test_keys_behind_a_slow_command_are_counted_and_can_be_dropped(
    small_service, monkeypatch
):
    service, answer, send = small_service(), threading.Event(), Client.send
    monkeypatch.setattr(Client, "send", lambda *given: answer.wait(30) and send(*given))
    async with console_on(service) as seat:
        seat.send("1 1A01\r2 1A02\r")
        await seat.sees("Keys waiting: 7. Ctrl+C drops them")
        seat.send(ctrl("c"))
        await seat.sees("Stopped: the rest were dropped. Press Esc to go on")
        seat.send(f"{ESC}3 1A03\r")
        await seat.sees("Keys waiting: 8")
        answer.set()
        await seat.sees("1A03 interposed")
        assert service.berths() == {"0001": "1A01", "0003": "1A03"}
        answer.clear()
        seat.send(f"1{F2}{ctrl('q')}")
        await seat.sees("Keys waiting: 1")
        seat.send(ctrl("q"))
        await seat.until(lambda: seat.app.return_code == 0)
        answer.set()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_burst_from_a_real_terminal(small_service):
    from benchmarks.rig import TerminalProcess

    service = small_service()
    with closing(TerminalProcess("console", "--url", service.url, "--token", TOKEN)) as terminal:
        terminal.wait_for("LIVE")
        os.write(terminal.fd, f"1 1A23\r2\r2 9Z99{ESC}\r{ESC}1 3{F4}".encode())
        terminal.wait_for("moved from")
    assert service.berths() == {"0003": "1A23"}
