"""Keys are pressed against a real service, and both its state and the screen are looked at."""

import pytest

from tests.kit.consoles import console_on, occupy
from tui.colours import load_colours

pytestmark = pytest.mark.slow


async def test_the_common_actions(service):
    async with console_on(service) as seat:
        await seat.key("103 1a2")
        await seat.sees("Berth 103", "Description 1A2", "0103 is empty", "»0103«")
        await seat.key("3", "<enter>")
        await seat.sees("[1A23]", "1A23 interposed in 0103")
        assert service.berths() == {"0103": "1A23"}

        await seat.key("105 1A23", "<enter>")
        await seat.sees("1A23 is also in 0103")
        await seat.key("105", "<f2>")
        await seat.sees("cancelled from 0105")

        await seat.key("103", "<f3>")
        await seat.sees("{1A23}")
        await seat.key("103", "<f3>")
        await seat.sees("[1A23]")
        await seat.key("103 107", "<f4>")
        await seat.sees("moved from 0103 to 0107")
        await seat.key("107 0B01", "<f6>")
        await seat.sees("[1A23+0B01]")
        await seat.key("107", "<f6>", "105", "<enter>")
        await seat.sees("[0B01]")
        assert service.berths() == {"0105": "0B01", "0107": "1A23"}


async def test_completion_reset_and_mistakes(service):
    async with console_on(service) as seat:
        await seat.key("ne", "<tab>")
        await seat.sees("Berth NEXT", "Next train into Northgate")
        await seat.key("<escape>")
        await seat.sees("Key a berth")
        await seat.key("B203 1A23", "<enter>")
        await seat.sees("REFUSED", "there is no berth B203 (did you mean B20")
        await seat.key("103 [/]")
        await seat.sees("Description [/]")
        await seat.key("<enter>")
        await seat.sees("'[/]' is not a description")
        assert service.berths() == {}


async def test_a_berth_that_changed_after_it_was_chosen_is_not_touched(service):
    service.put("103", "1A01")
    service.put("101", "2B02")
    async with console_on(service) as seat:
        await seat.click("[1A01]")
        await seat.sees("0103 holds 1A01")
        occupy(service, "DC")
        occupy(service, "DB")
        await seat.sees("CHANGED")
        await seat.key("<f2>")
        await seat.sees("REFUSED", "0103 has changed: it now holds 2B02")
        assert service.berths() == {"0103": "2B02", "0105": "1A01"}


async def test_undo_follows_the_train_and_leaves_other_peoples_work(service):
    service.put("103", "1A01")
    [train] = [found["train"] for found in service.get("/interrogate", query="1A01")]
    async with console_on(service) as seat:
        await seat.key("103 9Z99", "<enter>")
        await seat.sees("[9Z99]")
        service.put("135", "3C03")
        occupy(service, "DC")
        await seat.sees("[3C03]", " 0103 ")
        await seat.key("105", "<f2>")
        await seat.loses_sight_of("[9Z99]")
        await seat.key("<ctrl+z>")
        await seat.sees("[9Z99]")
        await seat.key("<ctrl+z>")
        await seat.sees("[1A01]")
        await seat.key("<ctrl+z>")
        await seat.sees("nothing to undo")
    assert service.berths() == {"0105": "1A01", "0135": "3C03"}
    assert service.get("/interrogate", query="1A01")[0]["train"] == train


async def test_queueing_and_reordering(service):
    def order():
        return [found["description"] for found in service.get("/interrogate", query="101")]

    async with console_on(service) as seat:
        for number in "1234":
            await seat.key(f"101 1A0{number}", "<f5>")
        await seat.sees("[1A01]", "(1A02)", "(1A03)&1")
        assert seat.rings
        await seat.key("101", "<down>", "<down>", "<shift+up>", "<shift+up>")
        await seat.until(lambda: order() == ["1A03", "1A01", "1A02", "1A04"])
        await seat.sees("»1A03«")
        await seat.key("<down>", "<f2>")
        await seat.sees("1A01 taken out of the queue")
        await seat.key("<ctrl+z>")
        await seat.until(lambda: order() == ["1A03", "1A01", "1A02", "1A04"])


async def test_view_only(service):
    red = load_colours()["alarm"].bgcolor
    service.put("103", "1A01")
    async with console_on(service, view_only=True, token=None) as seat:
        await seat.key("103", "<f2>", " 2B02", "<enter>")
        await seat.sees("VIEW ONLY", "this console is view only")
        await seat.key("1A01", "<enter>")
        await seat.sees("1A01 is in 0103")
        seat.rings.clear()
        occupy(service, "DN")
        await seat.sees("ALARM   NEW")
        await seat.until(lambda: seat.style_of("ALARM   NEW").bgcolor != red)  # it has flashed
        assert seat.rings == []
    assert service.berths() == {"0103": "1A01", "0121": "****"}
