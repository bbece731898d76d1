"""The signaller's shell commands, as clients of a running service."""

import json

from tests.kit.areas import write_area


def test_the_shell_commands(run_service, tmp_path):
    area = write_area(tmp_path / "nt", "1,2,A\n2,3,B")
    service = run_service(area, write_area(tmp_path / "ea", "1,7,A", area_id="EA"))
    assert "-T3- interposed in 0002" in service.shell_here("interpose", "2", "-T3-").stdout
    assert "also in 0002" in service.shell_here("interpose", "3", "-t3-").stderr
    assert "say which with --area" in service.shell_here("interpose", "1", "1A23", status=1).stderr
    service.shell_here("interpose", "1", "1A23", "--area", "ea")
    service.shell_here("hold", "2")
    service.shell_here("cancel", "3")
    found = service.shell_here("interrogate", "-T?-", "--format", "json").stdout
    assert [(s["berth"], s["held"]) for s in map(json.loads, found.splitlines())] == [
        ("0002", True)
    ]
    assert "1A23" in service.shell_here("interrogate", "1").stdout
    assert "no area has a berth 0077" in service.shell_here("cancel", "77", status=1).stderr
    assert "not a description" in service.shell_here("interpose", "2", "a b", status=1).stderr
    service.stop()
    assert "cannot reach" in service.shell_here("cancel", "2", status=1).stderr
