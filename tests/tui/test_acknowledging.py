"""Nothing that the signaller has not seen can be acknowledged."""

import pytest

from describer.client.api import Client
from tests.kit.areas import write_area
from tests.kit.consoles import F7, F8, F9, console_on, ctrl, occupy

pytestmark = pytest.mark.slow

SMALL = (80, 24)


@pytest.fixture
def service(run_service, tmp_path):
    """Occupying any of the tracks T1 to T6 raises an alarm, for the train is not described."""
    steps = "\n".join(f"{number},1{number},T{number}" for number in range(1, 7))
    return run_service(write_area(tmp_path / "nt", steps))


def new(service):
    return [each["berth"] for each in service.get("/areas/NT/alarms") if not each["acknowledged"]]


async def with_alarms(seat, service, count):
    for number in range(1, count + 1):
        occupy(service, f"T{number}")
    await seat.sees(f"{count} NEW", "ALARM   NEW")


@pytest.mark.parametrize("keys", [F8, F9, F8 + F8, f"{ctrl('p')}ack all\r"], ids=repr)
@pytest.mark.parametrize("hiding", [F7, ctrl("f"), ctrl("r") + F7, ctrl("n") + F7], ids=repr)
async def test_an_alarm_behind_another_list_is_shown_first(service, hiding, keys):
    async with console_on(service, size=SMALL) as seat:
        await with_alarms(seat, service, 1)
        await seat.burst(hiding + keys)
        await seat.sees("ALARM   NEW")
        assert new(service) == ["0011"]
        await seat.burst(keys)
        assert new(service) == []


async def test_f9_takes_only_what_the_list_has_room_for(service, monkeypatch):
    monkeypatch.setattr("tui.model.outstanding.REACTION_SECONDS", 0)
    async with console_on(service, size=SMALL) as seat:
        await with_alarms(seat, service, 6)
        await seat.sees("entering 0014")
        await seat.burst(F9 + F9)
        assert new(service) == ["0015", "0016"]
        await seat.sees("4 acknowledged", "entering 0016")
        await seat.burst(F9)
        assert new(service) == []


async def test_an_alarm_that_is_scrolled_off_is_passed_over(service):
    async with console_on(service, size=SMALL) as seat:
        await with_alarms(seat, service, 6)
        await seat.key("<pagedown>")
        await seat.sees("entering 0016")
        await seat.burst(F8)
        assert {"0011", "0012"} < set(new(service))
        assert len(new(service)) == 5


async def test_an_alarm_that_is_cut_short_beside_the_help_is_passed_over(service, monkeypatch):
    monkeypatch.setattr("tui.model.outstanding.REACTION_SECONDS", 0)
    async with console_on(service, size=(80, 34)) as seat:
        await seat.key("<f1>")
        await with_alarms(seat, service, 3)
        await seat.until(lambda: seat.screen.count("ALARM   NEW") == 3)
        await seat.burst(F9)
        assert new(service) == ["0013"]


async def test_an_alarm_under_a_notice_is_passed_over(service):
    async with console_on(service, size=SMALL) as seat:
        await with_alarms(seat, service, 1)
        seat.app.notify("Over\nthe\nalarms", timeout=60)
        await seat.sees("alarms")
        await seat.burst(F9)
        assert new(service) == ["0011"]


async def test_an_alarm_that_comes_behind_the_palette_is_not_acknowledged_from_it(service):
    async with console_on(service) as seat:
        await with_alarms(seat, service, 1)
        await seat.burst(ctrl("p"))
        occupy(service, "T2")
        await seat.sees("entering 0012")
        await seat.burst("ack all\r")
        assert new(service) == ["0012"]


async def test_a_repeat_that_has_not_reached_the_console_is_not_acknowledged(
    run_service, tmp_path, monkeypatch
):
    def repeat_and_send(*given):
        service.command("queue", berth="1", description="1A03")
        return send(*given)

    area = write_area(tmp_path / "q", "1,2,A", berths_csv="berth,role,queue\n1,entry,1")
    service, send = run_service(area), Client.send
    monkeypatch.setattr(Client, "send", repeat_and_send)
    for description in ("1A01", "1A02"):
        service.command("queue", berth="1", description=description)
    async with console_on(service) as seat:
        await seat.sees("ALARM   NEW")
        await seat.burst(F8)
        await seat.sees("ALARM   NEW", "×2", "the alarm had just changed")


async def test_an_alarm_of_another_area_is_acknowledged_there(run_service, tmp_path):
    east = write_area(tmp_path / "ea", "1,2,AB", area_id="EA")
    service = run_service(write_area(tmp_path / "nt", "1,2,T1"), east)
    service.area = "NT"
    async with console_on(service, size=SMALL, area="EA") as seat:
        await with_alarms(seat, service, 1)
        await seat.burst(F7 + F8)
        await seat.sees("NT Train not described")
        assert new(service) == ["0002"]
        await seat.burst(F8)
        assert new(service) == []


async def test_an_alarm_that_comes_while_the_key_is_waiting_is_not_acknowledged(service):
    service.put("2", "1A01")
    async with console_on(service) as seat:
        occupy(service, "T1")  # which holds up the console, so that it has painted nothing
        await seat.burst(f"2 1A02\r{F9}")
        await seat.sees("ALARM   NEW")
        assert new(service) == ["0011"]
