"""Two nodes on PostgreSQL, as real processes."""

import signal
from types import SimpleNamespace

import pytest

from benchmarks import changeover
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import TOKEN, describer_here, eventually
from tests.kit.services import STEPS
from tests.kit.timetables import typed_train

pytestmark = pytest.mark.slow


@pytest.mark.timeout(300)
def test_one_of_each_fault_loses_and_doubles_nothing(own_postgresql):
    result = changeover.run(len(changeover.FAULTS), seed=1)
    assert result.wrongs == []
    assert result.trains > len(changeover.FAULTS)


async def test_areas_are_shared_and_clients_follow(postgresql, start_service, tmp_path):
    areas = [write_area(tmp_path / name, STEPS, area_id=name) for name in ("NT", "EA")]
    first, second = (start_service(*areas, db=postgresql) for _ in range(2))
    both = SimpleNamespace(url=f"{second.url},{first.url}")

    def shell(*arguments):
        return describer_here(*arguments, DESCRIBER_URL=both.url, DESCRIBER_TOKEN=TOKEN)

    assert (first.status(), second.status()) == ("serving", "standby")
    assert second.http.get("/areas/NT/berths").status_code == 503
    first.put("0101", "2B00", "EA")
    async with console_on(both, area="NT") as seat:
        shell("handover", "--area", "EA")
        eventually(lambda: second.status("EA") == "serving")
        assert (first.status("NT"), first.status("EA")) == ("serving", "standby")
        shell("interpose", "0103", "2B01", "--area", "NT")
        assert {"2B00", "2B01"} <= set(shell("interrogate", "2B*").stdout.split())

        write_area(areas[0], STEPS + "0105,0107,KC\n")
        shell("reload", "--area", "NT")
        first.process.send_signal(signal.SIGSTOP)
        await seat.sees("NOT VALID")
        shell("interpose", "0107", "6F01", "--area", "NT")
        await seat.sees("LIVE", "6F01", "2B01")
    first.process.send_signal(signal.SIGCONT)
    assert first.http.put("/areas/NT/berths/0101", json={"description": "0Z00"}).status_code == 503
    assert second.berths() == {"0103": "2B01", "0107": "6F01"}
    assert second.alarms() == []

    second.process.terminate()
    eventually(lambda: first.status("NT") == first.status("EA") == "serving")
    assert first.berths("EA") == {"0101": "2B00"}
    assert "no other node" in first.shell_here("handover", status=1).stderr


def test_a_standby_has_the_new_timetable_and_tells_of_another_table(
    postgresql, start_service, tmp_path
):
    files = {
        "toml": 'timezone = "UTC"',
        "reporting_csv": "from,to,location,event\n101,103,WEST,depart",
    }
    first = start_service(write_area(tmp_path / "first", STEPS, **files), db=postgresql)
    other = write_area(tmp_path / "second", STEPS + "0105,0107,KC\n", **files)
    second = start_service(other, db=postgresql)
    (typed := tmp_path / "t.csv").write_text(typed_train("1A23", minutes_from_now=5))
    describer_here("timetable", "import", typed, "--db", postgresql, "--timezone", "UTC")
    first.put("0101", "1A23")
    eventually(lambda: first.get("/areas/NT/trains"))
    first.shell_here("timetable", "amend", "retime", "1A23", "+7")
    amended = first.get("/areas/NT/timetable")
    first.kill()
    eventually(lambda: second.status() == "serving" and second.alarms() == ["table-differs"])
    eventually(lambda: second.get("/areas/NT/timetable") == amended)
    assert [train["standing"] for train in second.get("/areas/NT/trains")] == ["matched"]
