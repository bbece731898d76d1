"""What a console shows of a running service's timetable."""

import asyncio

import pytest

from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import describer_here
from tests.kit.timetables import typed_train
from tui.colours import lateness_colour, load_colours

POINTS = "from,to,location,event,platform\n1,2,WEST,depart,\n2,3,EAST,arrive,1"
RECENT = {"from": "1 hour ago"}


@pytest.mark.parametrize(
    ("seconds", "colour"),
    [
        (-180, "early"),
        (-179, "on_time"),
        (179, "on_time"),
        (180, "late_3"),
        (600, "late_10"),
        (1200, "late_20"),
        (3600, "late_60"),
    ],
)
def test_lateness_bands(seconds, colour):
    assert lateness_colour(seconds) == colour


@pytest.mark.slow
async def test_the_console_shows_lateness_the_train_and_the_timetable(run_service, tmp_path):
    db = tmp_path / "describer.db"
    for description, minutes_from_now in [("1A23", -12), ("2B45", 5)]:
        (file := tmp_path / f"{description}.csv").write_text(
            typed_train(description, minutes_from_now)
        )
        describer_here("timetable", "import", file, "--db", db, "--timezone", "UTC")
    service = run_service(
        write_area(tmp_path / "nt", "1,2,A\n2,3,B", toml='timezone = "UTC"', reporting_csv=POINTS)
    )
    service.put("1", "1A23")
    service.see("track A clear")
    service.see("track A occupied")
    async with console_on(service) as seat:
        await seat.sees("+12[1A23]")
        assert seat.style_of("[1A23]").bgcolor == load_colours()["late_10"].bgcolor
        await seat.click("[1A23]")
        await seat.sees("12 late", "class 1, WEST to EAST", "BOOKED", "ACTUAL", "EXPECTED")
        await seat.key("<escape>", "<f7>")
        await seat.sees("2B45  WEST")
        await seat.key("<ctrl+e>", "cancel 2b45", "<enter>")
        await seat.sees(") cancelled")
        await seat.key("<f7>")
        await seat.sees("CANCELLED", "1A23-")
        await seat.key("<ctrl+f>", "2b")
        await seat.loses_sight_of("1A23-")


async def test_ctrl_z_undoes_amendments_in_turn_with_other_actions(run_service, tmp_path):
    area = write_area(
        tmp_path / "nt", "1,2,A\n2,3,B", toml='timezone = "UTC"', reporting_csv=POINTS
    )
    service = run_service(area)

    def register():
        return [row["description"] for row in service.get("/reports/register", **RECENT)["rows"]]

    async with console_on(service) as seat:
        await seat.key("<ctrl+e>", "add 1Z99 WEST 10:00 EAST 10:10", "<enter>")
        await seat.sees(") added  console")
        await seat.key("1", "<f3>")
        await seat.sees("0001 held  console")
        await seat.key("<ctrl+e>", "report 1Z99 WEST depart", "<enter>")
        await seat.until(lambda: register() == ["1Z99"])
        await seat.key("<ctrl+e>", "margin NONE 5", "<enter>")
        await seat.sees("no output named NONE")

        await asyncio.to_thread(service.stop)
        await seat.sees("NOT VALID")
        await asyncio.to_thread(service.start)
        await seat.sees("LIVE")
        await seat.key("<ctrl+z>")
        await seat.sees("Undone: 1Z99 departed from WEST")
        assert register() == []
        await seat.key("<ctrl+z>")
        await seat.sees("0001 released  console")
        await seat.key("<ctrl+z>")
        await seat.sees("Undone: 1Z99 (+1Z99-1000) added  console")
        assert seat.app.view.state.amended == {}

        await seat.key("<ctrl+e>", "add 1Z98 WEST 10:00 EAST 10:10", "<enter>")
        await seat.until(lambda: seat.app.view.state.amended)
        [key] = seat.app.view.state.amended
        service.command("cancel-train", train=key)
        await seat.key("<ctrl+z>")
        await seat.sees("it has been amended since: 1Z98 (+1Z98-1000) cancelled")
