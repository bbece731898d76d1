"""Replay at the console, of a service's past and of a recording."""

from datetime import UTC, datetime

import pytest

from describer.client.api import Client
from describer.messages.api_responses import HistoryPage
from describer.messages.state import AreaState
from stepping_tables.loading import area_folder
from tests.kit.consoles import console_on, occupy, seated
from tui.console import Console, Preferences

pytestmark = pytest.mark.slow


async def test_replay_of_the_past_leaves_live_work_alone(service):
    service.put("103", "1A01")
    service.command("cancel", berth="103")
    async with console_on(service) as seat:
        await seat.key("<ctrl+r>")
        await seat.sees("REPLAY: NOT LIVE", "end of the record")
        await seat.key(",")
        await seat.sees("[1A01]")
        occupy(service, "DN")
        await seat.sees("ALARM   NEW")
        assert "[****]" not in seat.screen
        await seat.key("<escape>")
        await seat.sees(" LIVE ", "[****]")
        assert "[1A01]" not in seat.screen


async def test_watching_a_recording(recording):
    app = Console(recording("tutorial", area_folder("tutorial") / "events.csv"), Preferences())
    async with seated(app, (100, 30)) as seat:
        await seat.sees("REPLAY", "Mon 02 Mar 2026", "[1A23]")
        await seat.key(" ", "g", "08:01:12", "<enter>")
        await seat.sees("08:01:12", "paused")
        assert app.view.state.descriptions() == {"0009": "1A23"}
        await seat.key(".")
        await seat.sees("08:01:15")
        await seat.key("[")
        await seat.sees("08:00:15")
        await seat.key("]")
        await seat.sees("08:01:15")
        await seat.key("+++++ ")
        await seat.sees("×60", "end of the record", "[6K20]")


async def test_replay_starts_five_minutes_back(service, monkeypatch):
    asked = []

    def page(client, area, at, seq):
        asked.append(at)
        return HistoryPage(0, None, AreaState(), [])

    monkeypatch.setattr(Client, "page", page)
    async with console_on(service) as seat:
        now = datetime(2026, 3, 2, 8, 5, tzinfo=UTC)
        monkeypatch.setattr(seat.app.live, "now", lambda area: now)
        await seat.key("<ctrl+r>")
        await seat.until(lambda: asked)
    assert asked[0] == datetime(2026, 3, 2, 8, 0, tzinfo=UTC)
