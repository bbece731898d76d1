"""Reports from a real service: at the command line, over HTTP and on the console."""

import csv
import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from db.database import Database
from db.journal import Journal
from describer.history.store import HistoryStore
from drivers.simulator.faults import Faults
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.journals import ask
from tests.kit.processes import describer, eventually
from tests.kit.simulated import store_simulation
from tui.colours import load_colours


def test_the_service_archives_old_days_by_itself(start_service, either_database, tmp_path):
    long_ago = datetime.now(UTC) - timedelta(days=40)
    store_simulation(tmp_path, either_database, long_ago.replace(hour=10), 0.5, Faults())
    with (
        closing(Database(either_database)) as database,
        closing(HistoryStore(Journal(database), tmp_path / "old")) as store,
    ):
        before = ask(store, date=f"{long_ago:%F}")
        start_service("demo", "--archive", tmp_path / "old", db=either_database)
        eventually(lambda: next(Journal(database).rows("NT")).time > long_ago + timedelta(days=1))
        assert ask(store, date=f"{long_ago:%F}") == before != []
    assert len(list((tmp_path / "old" / "NT").iterdir())) == 1


@pytest.fixture
def worked_service(start_service, tmp_path):
    points = "from,location,event,direction,name\n1,WEST,depart,down,=1+1\n"
    points += "2,EAST,pass,down,<b>East\n5,WEST,arrive,up,"
    service = start_service(
        write_area(tmp_path / "nt", "1,2,A\n2,3,B\n5,6,C", reporting_csv=points)
    )
    service.put("1", "-T3-")
    service.see("track A clear", "track B clear", "track C clear")
    for track in "ABC":
        service.see(f"track {track} occupied")
    service.command("acknowledge")
    return service


def test_every_format_from_the_command_line_and_the_api(worked_service, tmp_path):
    def from_database(*words):
        return describer("report", *words, "--db", tmp_path / "describer.db").stdout

    def from_both(*words):
        printed = from_database(*words)
        assert worked_service.shell("report", *words).stdout == printed
        return printed

    get = worked_service.http.get
    assert "<b>East" in from_both()
    text = from_both("--format", "csv")
    first, *_ = csv.DictReader(text.splitlines())
    assert (first["description"], first["name"]) == ("'-T3-", "'=1+1")
    assert get("/reports/register?format=csv").text == text
    page = from_database("--format", "html")
    assert "&lt;b&gt;East" in page
    assert get("/reports/register?format=html").text == page
    alarms = map(json.loads, from_both("alarms", "--format", "json").splitlines())
    assert [(row["event"], row["by"]) for row in alarms] == [
        ("raised", None),
        ("acknowledged", "api"),
    ]
    assert "-T3- interposed in 0001" in get("/reports/actions").text

    assert get("/reports/register", headers={"Authorization": ""}).status_code == 401
    for refused in ("nonsense", "graph?format=csv", "register?format=pdf", "register?colour=red"):
        assert get(f"/reports/{refused}").status_code == 400
    mistyped = describer("report", "--db", tmp_path / "typo.db", status=1)
    assert "there is no database" in mistyped.stderr


async def test_the_register_and_the_graph_on_the_console(worked_service):
    async with console_on(worked_service, size=(80, 24)) as seat:  # where they cover the panel
        await seat.key("<ctrl+y>")
        await seat.sees("Register: NT", "<b>East")
        colours = load_colours()
        assert seat.style_of("<b>East").color == colours["down_train"].color
        assert seat.style_of("WEST").color == colours["up_train"].color
        await seat.key("at:west")
        await seat.loses_sight_of("<b>East")
        await seat.key("<escape>", "<ctrl+g>")
        await seat.sees("solid is actual", "=1+1 ─", "▲")
        await seat.key("<escape>", "3", "<f2>")
        await seat.sees("cancelled from 0003")
