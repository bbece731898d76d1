"""Taking up an area's edited files while it runs."""

import pytest

from describer import load_area
from tests.kit import contacts
from tests.kit.areas import write_area
from tests.kit.processes import eventually
from tests.kit.services import BITS, STEPS, contacts_toml


def test_reloading(run_service, tmp_path):
    service = run_service(area := write_area(tmp_path / "nt", STEPS))
    service.see("track KA clear")
    service.put("0101", "1A23")
    service.put("0105", "2B00")
    write_area(area, "0101,0109,KA AND\n")
    assert "steps.csv:2" in service.shell_here("reload", status=1).stderr
    assert "0103" in service.get("/areas/NT")["berths"]

    write_area(area, "0101,0109,KA\n")
    told = service.shell_here("reload").stderr
    assert "2B00 is in 0105, which the area no longer has" in told
    service.see("track KA occupied")
    assert service.berths() == {"0109": "1A23", "0105": "2B00"}
    assert load_area(area).digest in told
    assert load_area(area).digest in str(service.get("/areas/NT/log"))


def test_a_change_of_id_needs_a_restart(run_service, tmp_path):
    service = run_service(area := write_area(tmp_path / "nt", STEPS))
    write_area(area, STEPS, area_id="EA")
    refused = service.http.post("/areas/NT/reload")
    assert (refused.status_code, "needs a restart" in refused.text) == (409, True)


@pytest.mark.slow
def test_a_feed_can_be_added_by_reloading(run_service, cable, tmp_path):
    service = run_service(area := write_area(tmp_path / "nt", STEPS))
    (far := contacts.ModbusTcp(cable)).start()
    write_area(area, STEPS, toml=contacts_toml(far.toml), inputs_csv=BITS)
    service.shell_here("reload")
    eventually(lambda: service.feed()["up"])
    service.put("0101", "1A23")
    far.byte = 1
    eventually(lambda: service.berths() == {"0103": "1A23"})
    far.stop()
