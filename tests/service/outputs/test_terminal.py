"""What a remote terminal is answered, with no port in the way."""

import pytest

from describer import Interpose
from describer.service.outputs.terminal import RemoteTerminal


@pytest.fixture
async def service(bare_service):
    points = "from,location,event\n0101,WEST,depart"
    async with bare_service(toml='timezone = "UTC"', reporting_csv=points) as service:
        yield service


async def code_for(service, request):
    [line] = await RemoteTerminal(service, "NT", "P").answer(request)
    return line.split()[0]


@pytest.mark.parametrize(
    ("time", "code"), [("0802", "OK"), ("0803", "E06"), ("0200", "OK"), ("0159", "E06")]
)
async def test_a_report_may_be_2_minutes_ahead_or_6_hours_ago(service, time, code):
    assert await code_for(service, f"R 1A23 WEST DEP {time}") == code


async def test_a_request_may_be_80_characters(service):
    assert await code_for(service, "ALL".ljust(80)) == "0"
    assert await code_for(service, "ALL".ljust(81)) == "E01"


async def test_a_description_that_two_trains_have_is_refused(service):
    for berth in ("0101", "0105"):
        await service.submit("NT", Interpose(berth, "1A23"), "test")
    assert await code_for(service, "R 1A23 WEST DEP 0800") == "E07"


async def test_nothing_is_answered_in_an_outage(service):
    service.suspend("not being recorded")
    assert await code_for(service, "ALL") == "E09"


async def test_a_report_keyed_by_hand_is_marked(service):
    [line] = await RemoteTerminal(service, "NT", "P").answer("r 1a23 west arr 0755")
    assert line.split() == ["OK", "07:55:00", "1A23", "WEST", "ARR*"]
