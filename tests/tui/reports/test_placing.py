"""Where a report goes, and what fits on a small screen."""

import pytest
from textual.geometry import Size

from tests.kit.areas import write_area
from tests.kit.consoles import ESC, console_on, ctrl
from tui.reports.placing import place_report


@pytest.mark.parametrize(
    ("room", "diagram", "placing"),
    [
        ((240, 43), (158, 34), ("beside", 158)),
        ((240, 43), (60, 10), ("beside", 120)),
        ((140, 20), (60, 10), ("beside", 60)),
        ((100, 26), (60, 10), ("below", 10)),
        ((100, 25), (60, 10), ("instead", 0)),
        ((150, 34), (158, 34), ("beside", 70)),
        ((149, 34), (158, 34), ("instead", 0)),
    ],
)
def test_the_room_is_shared(room, diagram, placing):
    assert place_report(Size(*room), Size(*diagram)) == placing


@pytest.mark.slow
@pytest.mark.parametrize(("key", "title"), [("y", "Register"), ("g", "Train graph"), ("w", "Why")])
async def test_the_panel_is_live_and_usable_beside_a_report(service, key, title):
    async with console_on(service) as seat:
        await seat.burst(ctrl(key))
        service.put("103", "1A01")
        await seat.sees(f"{title} (Ctrl+", "[1A01]", "Keys go to the search")
        await seat.burst(f"\r105 2B02\r{ctrl('n')}{ESC}{ctrl('f')}{ESC}")
        await seat.sees(f"{title} (Ctrl+", "[2B02]")
        await seat.burst(ctrl(key))
        await seat.loses_sight_of(f"{title} (Ctrl+")


@pytest.mark.slow
async def test_a_report_follows_the_size_of_the_screen_and_the_area(run_service, tmp_path):
    service = run_service("demo", write_area(tmp_path / "ea", "1,2,AB", area_id="EA"))
    async with console_on(service, size=(80, 24), area="NT") as seat:
        await seat.burst(ctrl("y"))
        await seat.sees("Register: Northgate")
        assert "From Southwick" not in seat.screen
        await seat.pilot.resize_terminal(240, 60)
        await seat.sees("Register: Northgate", "From Southwick", "Next in")
        await seat.burst(ctrl("o"))
        await seat.sees("Register: EA")


@pytest.mark.slow
async def test_the_key_bar_names_only_whole_keys_and_each_can_be_clicked(service):
    async with console_on(service, size=(80, 24)) as seat:
        await seat.sees("f7 Lists")
        assert seat.screen.split("\n")[-1].rstrip() == (
            "f1 Help f8 Ack esc Reset f2 Cancel f3 Hold f4 Move f5 Queue f6 Attach f7 Lists"
        )
        await seat.click("f4 Move")
        await seat.sees("Move to")
