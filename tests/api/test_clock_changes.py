"""A service on the night when the clocks go back, as its routes and commands show it."""

from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from tests.kit.areas import write_area
from tests.kit.processes import describer_here


@pytest.fixture
def night(run_service, tmp_path):
    """1A01 is interposed and reported at the first 01:10, and 1A02 at the second."""
    clock = SimpleNamespace(now=datetime(2026, 10, 25, 0, 10, tzinfo=UTC))
    points = "from,location,event\n1,WEST,depart"
    area = write_area(
        tmp_path / "nt", "1,2,A", toml='timezone = "Europe/London"', reporting_csv=points
    )
    service = run_service(area, clock=lambda: clock.now)
    for hour, train in enumerate(["1A01", "1A02"]):
        clock.now = clock.now.replace(hour=hour)
        service.put("1", train)
        service.command("report", description=train, location="WEST", event="depart", time="0110")
    return service


def test_the_register_tells_the_two_hours_apart(night):
    times = [row["time"] for row in night.get("/reports/register")["rows"]]
    assert [datetime.fromisoformat(time).astimezone(UTC).hour for time in times] == [0, 1]


def test_a_graph_from_a_service_follows_the_clocks(night):
    page = night.shell_here("report", "graph").stdout
    assert page == night.http.get("/reports/graph?format=html").text


def test_history_is_asked_for_in_the_areas_own_time(night):
    def held_at(at):
        page = night.http.get("/areas/NT/history", params={"at": at}).json()
        return [occupant["description"] for occupant in page["state"]["berths"].values()]

    assert held_at("2026-10-25T01:30:00") == ["1A01"]
    assert held_at("2026-10-25T01:30:00Z") == held_at("9999-12-31T23:59:00-12:00") == ["1A02"]
    assert held_at("0001-01-01T00:00:00+12:00") == []
    skipped = night.http.get("/areas/NT/history?at=2026-03-29T01:30:00")
    assert (skipped.status_code, "went forward" in skipped.text) == (400, True)


def test_explain_stops_in_the_hour_that_a_log_is_of(tmp_path):
    area = write_area(tmp_path / "nt", "1,2,A", toml='timezone = "Europe/London"')
    rows = ["2026-10-25T01:10Z,interpose,1,1A23", "2026-10-25T01:40Z,track,A,occupied"]
    (log := tmp_path / "night.csv").write_text("\n".join(["time,event,name,value", *rows]))
    assert "is in 0001" in describer_here("explain", "1A23", area, log, "--at", "01:30").stdout
