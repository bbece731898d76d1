"""A description in doubt, put right at the console and from a shell, against a real service."""

import pytest

from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.consoles import console_on
from tests.kit.processes import TOKEN

pytestmark = pytest.mark.slow


@pytest.fixture
def service(start_service, tmp_path):
    """1A01 is in doubt in 1, for its track was found occupied."""
    steps = "1,2,A\n2,3,B\n3,4,C"
    other = write_area(tmp_path / "east", "1,7,A", area_id="WE")
    service = start_service(write_area(tmp_path / "north", steps), other)
    service.see("track A clear", "track B clear", "track C clear")
    service.put("1", "1A01")
    service.see("track A unknown")
    service.see("track A occupied")
    return service


async def test_one_key_recovers_and_undo_takes_it_back(service):
    async with console_on(service) as seat:
        await seat.sees("[1A01]?", "1A01 has left 0001", "F10 puts 1A01 in 0002")
        await seat.key("<f10>")
        await seat.sees("1A01 is recovered from 0001 to 0002")
        assert (service.berths(), service.alarms()) == ({"0002": "1A01"}, [])
        await seat.key("<ctrl+z>")
        await seat.sees("Undone", "[1A01]?")
        await seat.key("1a01 3", "<f10>")
        await seat.sees("1A01 is recovered from 0001 to 0003")
        await seat.key("<f10>")
        await seat.sees("REFUSED", "key a description in doubt")


async def test_a_doubt_is_dismissed_only_once_it_has_been_keyed(service):
    async with console_on(service) as seat:
        await seat.sees("[1A01]?")
        await seat.key("<ctrl+d>")
        await seat.sees("key the description in doubt first")
        await seat.key("2", "<ctrl+d>")
        await seat.sees("nothing is in doubt in 2")
        await seat.key("<escape>", "1", "<ctrl+d>")
        await seat.sees("the doubt was dismissed")
        assert (service.berths(), service.alarms()) == ({"0001": "1A01"}, [])


def test_from_a_shell_the_area_is_found_by_its_alarm(service, monkeypatch):
    monkeypatch.setenv("DESCRIBER_URL", service.url)
    monkeypatch.setenv("DESCRIBER_TOKEN", TOKEN)
    assert "give only one" in run("recover", "1A01", "3", "--undo", status=1).stderr
    assert "no 9Z99 is in doubt" in run("recover", "9z99", status=1).stderr
    assert json_rows("recover", "1a01")[-1]["cause"] == "recovered"
    run("recover", "1A01", "--undo")
    assert (service.berths(), service.alarms()) == ({"0001": "1A01"}, ["may-have-moved"])
    run("recover", "1A01", "--dismiss")
    assert service.alarms() == []
