"""Ordinary slips at the control unit destroy nothing."""

import pytest

from tests.kit.consoles import BACKSPACE, DELETE, ESC, F4, F5, console_on, ctrl

pytestmark = pytest.mark.slow


async def test_delete_rubs_out_and_never_cancels(service):
    service.put("114", "1A01")
    async with console_on(service) as seat:
        await seat.burst(f"114 2B03{DELETE}")
        await seat.sees("Description 2B0 ")
        await seat.burst(f"{ESC}114{DELETE}6 3C03\r")
        await seat.sees("Delete only rubs out. F2 is the key that cancels 1A01")
    assert service.berths() == {"0114": "1A01", "0116": "3C03"}


async def test_a_query_is_taken_mended_dropped_or_left_behind(service):
    service.put("206", "1A01")
    async with console_on(service, size=(80, 24)) as seat:
        await seat.burst("206 114\r")
        await seat.sees("QUERY  114 is a berth", "replace 1A01 in 0206", "Enter again takes it")
        assert (service.berths(), len(seat.rings)) == ({"0206": "1A01"}, 1)
        await seat.burst(F4)
        await seat.burst(f"103 1AO3\r\r105 1AO5\r{BACKSPACE * 2}05\r107 1AO7\r{ESC}\r")
        await seat.burst(f"109 1AO9\r111 1A11\r101 X{F5}{F5}")
    assert service.berths() == {
        "0114": "1A01",
        "0103": "1AO3",
        "0105": "1A05",
        "0111": "1A11",
        "0101": "X",
    }


async def test_a_second_enter_does_not_touch_a_train_that_has_come_since_the_query(service):
    async with console_on(service) as seat:
        await seat.burst("103 1AO3\r")
        service.put("103", "2B02")
        await seat.sees("»2B02«")
        await seat.burst("\r")
        await seat.sees("0103 has changed")
    assert service.berths() == {"0103": "2B02"}


@pytest.mark.parametrize(
    "before",
    ["99 1A01\r", "105\x1bOQ", "101\x1b[1;2A", f"105{ctrl('w')}{ESC}", f"105{ctrl('n')}{ESC}"],
    ids=["no berth", "nothing to cancel", "no room to reorder", "why", "note"],
)
async def test_what_was_keyed_before_is_not_joined_to_the_next(service, before):
    async with console_on(service) as seat:
        await seat.burst(f"{before}1a24 206\r01141A25\r")
    assert service.berths() == {"0206": "1A24", "0114": "1A25"}
