"""What the console flashes and rings for, and how it says that it cannot be believed."""

import asyncio
import os
import signal

import pytest

from tests.kit.areas import write_area
from tests.kit.consoles import console_on, occupy
from tui.colours import load_colours

pytestmark = pytest.mark.slow


async def test_an_alarm_flashes_and_sounds_until_acknowledged_and_goes_when_cleared(service):
    red = load_colours()["alarm"].bgcolor
    async with console_on(service) as seat:
        occupy(service, "DB")
        occupy(service, "DN")
        await seat.sees("2 NEW", "ALARM   NEW", "[****]")
        await seat.until(lambda: seat.style_of("ALARM   NEW").bgcolor == red)
        await seat.until(lambda: seat.style_of("ALARM   NEW").bgcolor != red)
        await seat.until(lambda: seat.rings)
        await seat.key("<f8>")
        await seat.sees("1 NEW")
        await seat.key("<f9>")
        await seat.sees("2 outstanding")
        assert all(alarm["acknowledged"] for alarm in service.get("/areas/NT/alarms"))
        seat.rings.clear()
        assert seat.style_of(" ALARM  ").bgcolor == red
        await seat.key("103 1A23", "<enter>")
        await seat.sees("1 outstanding")

        await seat.key("<ctrl+f>", "cleared 0103")
        await seat.loses_sight_of("0121 acknowledged")
        await seat.sees("not-described at 0103 cleared: described as 1A23")
        await seat.key("<escape>", "121", "<f2>")
        await seat.loses_sight_of("outstanding")
        assert seat.rings == []


async def test_repeats_fold_into_one_line(service):
    for number in range(13):
        service.command("queue", berth="101", description=f"A{number}")
    async with console_on(service, size=(80, 24)) as seat:
        await seat.sees("13 trains are approaching", "×3")
        await seat.click("ALARM   NEW")
        await seat.sees("1 outstanding")


async def test_the_approach_sound_can_be_turned_off(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+p>", "approach")
        await seat.sees("Turn it on or off")
        await seat.key("<enter>")
        await seat.sees("approach sound is off")
        service.put("101", "1A01")
        await seat.sees("[1A01]")
        assert seat.rings == []


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")
async def test_the_panel_says_when_it_cannot_be_believed_and_mends_itself(start_service):
    service = start_service("demo")
    service.put("103", "1A01")
    async with console_on(service) as seat:
        await seat.sees(" LIVE ", "[1A01]")
        service.process.send_signal(signal.SIGSTOP)
        await seat.sees("NOT VALID: the service has gone silent")
        await seat.until(lambda: seat.style_of("[1A01]").strike)
        assert len(seat.rings) == 1
        await seat.key("103", "<f2>")
        await seat.sees("not sent")
        service.kill()
        await asyncio.to_thread(service.start)
        service.put("105", "2B02")
        await seat.sees(" LIVE ", "[1A01]", "[2B02]")


async def test_a_lost_feed_invalidates_the_panel(run_service, tmp_path):
    toml = '[[feeds]]\ntype = "http"\nsilence_seconds = 1'
    service = run_service(write_area(tmp_path / "nt", "1,2,AB", toml=toml))
    async with console_on(service) as seat:
        await seat.sees("NOT VALID: the http feed is lost")
        service.see("track AB occupied")
        await seat.sees(" LIVE ", "■")
        await seat.sees("NOT VALID", "╌")
