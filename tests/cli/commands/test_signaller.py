"""The signaller's commands, against a running service."""

from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.processes import TOKEN


def test_each_command_from_a_shell(start_service, tmp_path, monkeypatch):
    link = '[[links]]\nname = "FAR"\nport = "loop://"\n'
    entry = "berth,role\n1,entry\n"
    north = write_area(tmp_path / "north", "1,2,A\n2,FAR:9,B", toml=link, berths_csv=entry)
    service = start_service(north, write_area(tmp_path / "east", "1,7,A", area_id="EA"))
    monkeypatch.setenv("DESCRIBER_URL", service.url)
    monkeypatch.setenv("DESCRIBER_TOKEN", TOKEN)

    # With no area named, the one that has the link is found.
    assert "5E10" in run("transmit", "5E10", "far:9").stdout
    assert "no link NEAR; there is FAR" in run("transmit", "5E10", "near", status=1).stderr

    monkeypatch.setenv("DESCRIBER_AREA", "nt")
    [interposed] = json_rows("interpose", "1", "1A23")
    assert (interposed["area"], interposed["to"]) == ("NT", "0001")
    run("interpose", "1", "1A24", "--queue")
    found = json_rows("interrogate", "1A*", "--no-neighbours")
    assert [(row["description"], row["position"]) for row in found] == [("1A23", 1), ("1A24", 2)]

    for command, already in (("hold", "was held already"), ("release", "was not held")):
        assert [record["type"] for record in json_rows(command, "1")] == [command]
        assert run(command, "1").stderr == f"0001 {already}; nothing changed\n"
    run("cancel", "1")
    assert service.berths()["0001"] == "1A24"

    # An option wins over the environment.
    assert run("cancel", "1", "--area", "ea").stderr == "0001 was empty; nothing changed\n"
    run("cancel", "1", "--token", "not-the-right-token", status=1)
    assert service.berths()["0001"] == "1A24"


def test_people_are_not_shown_the_records_that_only_keep_the_state(run_service, tmp_path):
    link = '[[links]]\nname = "FAR"\nport = "loop://"\n'
    points = "from,to,location,event\n1,2,WEST,depart"
    folder = write_area(tmp_path / "nt", "1,2,A\n2,FAR:9,B", toml=link, reporting_csv=points)
    service = run_service(folder)
    service.shell_here("timetable", "amend", "add", "1A23", "WEST", "10:00", "EAST", "10:10")

    def cancelled(form):
        service.put("1", "1A23")
        return service.shell_here("cancel", "1", "--format", form).stdout

    _, *rows = cancelled("table").splitlines()
    assert "1A23 cancelled from 0001" in rows[0]
    assert [row for row in rows if "run-ended" in row] == []
    assert '"type":"run-ended"' in cancelled("json")
    assert ",run-ended," in cancelled("csv")

    write_area(folder, "1,2,A", reporting_csv=points)
    said = service.shell_here("reload").stderr
    assert "NT is reloaded" in said
    assert "link-noted" not in said
