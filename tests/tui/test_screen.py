"""What the console shows of a real service: areas, notes, forms and lists."""

import time

import pytest

from describer import load_area
from describer.messages.inputs import ForeignStep
from tests.kit.areas import write_area
from tests.kit.consoles import console_on, occupy, seated
from tests.kit.td import lines, td
from tui.console import Console, Preferences
from tui.panel import widget

pytestmark = pytest.mark.slow

NASTY = "[/][UP]\x1b[31m"
NASTY_SHOWN = "[/][UP]␛[31m"


async def test_the_whole_demo_fits_at_160_by_48(service):
    async with console_on(service) as seat:
        await seat.sees(
            *(f" {name} " for name, berth in load_area("demo").berths.items() if not berth.blind)
        )
        assert "─DB─" not in seat.screen
        await seat.key("<ctrl+t>")
        await seat.sees("╌DB╌", "101?")
        await seat.key("<f1>")
        await seat.sees("The control unit")


async def test_f7_turns_through_the_lists_and_the_page_keys_scroll_them(service):
    for number in range(12):
        service.command("note", title=f"N{number}", text=f"Text {number}.")
    async with console_on(service) as seat:
        await seat.sees("Note: N11")
        await seat.key("<f7>")
        await seat.sees("Choose a berth with a train in it")
        await seat.key("<f7>", "<f7>", "<f7>")
        await seat.sees(" DOWN ")
        await seat.key("<f7>")
        await seat.sees("Text 0.")
        assert "Text 11." not in seat.screen
        await seat.key("<pagedown>")
        await seat.sees("Text 11.")
        await seat.key("<pageup>")
        await seat.sees("Text 0.")


async def test_a_small_screen_pans_jumps_and_lists(service):
    service.put("B204", "2S07")
    async with console_on(service, size=(80, 24)) as seat:
        assert "2S07" not in seat.screen
        await seat.key("<right>", "<right>")
        await seat.sees("MIDFORD")
        await seat.key("2S??", "<enter>")
        await seat.sees("»2S07«", "2S07 is in B204", "NORTHGATE")
        await seat.key("<ctrl+l>", "2S07", "<enter>")
        await seat.sees("Northgate 2 at the buffer")


async def test_a_brief_indication_is_seen_even_if_its_news_comes_all_at_once(service):
    service.see("track DB clear")
    async with console_on(service) as seat:
        # These calls hold up the console, so both changes are waiting when it next runs.
        service.see("track DB occupied")
        time.sleep(0.21)
        service.see("track DB clear")
        await seat.sees("■")
        await seat.loses_sight_of("■")


async def test_two_consoles_and_two_areas(run_service, tmp_path):
    service = run_service("demo", write_area(tmp_path / "ea", "1,2,AB", area_id="EA"))
    async with console_on(service, area="EA") as east, console_on(service) as north:
        await east.key("1 5E10", "<enter>")
        await east.sees("[5E10]")
        occupy(service, "DB")
        await east.sees("NT Train not described")
        await north.until(lambda: north.app.live.views["EA"].state.berths)
        await north.key("5E10", "<enter>")
        await north.sees("(EA)", "»5E10«")
        await north.key("<ctrl+o>")
        await north.sees("Northgate (NT)")


async def test_notes_are_placed_kept_and_removed(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+n>", "Possession", "<enter>", "Until 14:00")
        await seat.pilot.click(offset=(20, 21))
        await seat.key("<shift+down>", "<enter>")
        await seat.sees("✎ Possession")
        assert seat.screen.split("\n")[22].index("✎") == 20
    service.stop()
    service.start()
    async with console_on(service) as seat:
        await seat.click("✎ Possession")
        await seat.sees("✎ Possession  Until 14:00")
        await seat.key("<f2>")
        await seat.sees("Note removed")
        await seat.loses_sight_of("✎ Possession")


async def test_one_form_is_open_at_a_time(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+s>")
        await seat.sees("Sign on.")
        await seat.key("<ctrl+n>")
        await seat.sees("Note. Click")
        assert "Sign on." not in seat.screen


async def test_users_text_is_only_ever_text(run_service, tmp_path, recording):
    area = write_area(
        tmp_path / "nt",
        "1,2,[/]",
        toml='name = "[/][UP]\\u001b[31m"',
        berths_csv=f"berth,label\n2,{NASTY}\n",
    )
    service = run_service(area)
    service.command("note", title=NASTY, text=NASTY, x=40, y=0)
    async with console_on(service) as seat:
        await seat.sees(f"Note: {NASTY_SHOWN}")
        await seat.key("<f7>", "<ctrl+t>", "2")
        await seat.sees(f"{NASTY_SHOWN} (NT)", f"✎ {NASTY_SHOWN}  {NASTY_SHOWN}", "[/]╌")
        await seat.sees(f"0002 is empty ({NASTY_SHOWN})")
        await seat.key("<ctrl+p>", "note")
        await seat.sees("Note 1")
        assert "\x1b" not in seat.screen

    (log := tmp_path / "td.json").write_text(lines([td("CC", to="0001", descr=NASTY)]))
    followed = write_area(tmp_path / "followed", toml='mode = "follow"')
    async with seated(Console(recording(followed, log), Preferences())) as seat:
        await seat.sees(f"[{NASTY_SHOWN}]")


async def test_a_panel_that_is_slow_to_paint_is_not_painted_for_every_change(
    run_service, tmp_path, monkeypatch
):
    service = run_service(write_area(tmp_path / "nt", toml='mode = "follow"'))
    paint, painted = widget.paint, []

    def paint_slowly(*given):
        painted.append(time.sleep(0.03))
        return paint(*given)

    def run_trains():
        for number in range(300):
            service.service.take("NT", ForeignStep("0001", "0003", f"1{number:03}"), "feed", None)

    service.call(service.service.take, "NT", ForeignStep("0001", "0003", "1A23"), "feed", None)
    async with console_on(service) as seat:
        await seat.sees("─▸[1A23]")
        monkeypatch.setattr(widget, "paint", paint_slowly)
        service.call(run_trains)
        await seat.sees("[1299]")
    assert len(painted) < 30


async def test_a_panel_whose_top_left_is_empty_opens_where_its_railway_is(run_service, tmp_path):
    picture = " " * 300 + '"Far"' + "\n" * 60 + "-A-[0001]:-B-[0002]-" + "\n" * 60 + '"Foot"'
    area = write_area(tmp_path / "nt", "1,2,B")
    (area / "diagram.txt").write_text(picture)
    async with console_on(run_service(area)) as seat:
        await seat.sees(" 0001 ", " 0002 ")
