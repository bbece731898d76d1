"""What a real process has kept after it is killed."""

import threading
from contextlib import suppress
from itertools import count

import httpx
import pytest

from tests.kit.areas import write_area
from tests.kit.processes import eventually

pytestmark = pytest.mark.slow

STEPS = "1,2,A\n2,3,B,7\n3,CLEAR OUT,B CLEAR\n8,9,C"


@pytest.fixture
def area(tmp_path):
    berths = "berth,role\n1,entry\n"
    return write_area(tmp_path / "nt", STEPS, toml="bob_seconds = 1", berths_csv=berths)


@pytest.fixture
def service(start_service, area):
    return start_service(area)


def test_everything_acknowledged_survives_a_kill(start_service, area, either_database):
    service = start_service(area, db=either_database)
    for description in ("1A01", "1A02", "1A03"):
        service.command("queue", berth="1", description=description)
    service.command("hold", berth="8")
    service.put("3", "5E10")
    service.see("track A clear", "track B occupied", "track C clear")
    service.command("release", berth="8")
    service.see("track C occupied")
    service.command("hold", berth="9")
    service.command("acknowledge")
    service.see("track B clear")
    alarms = service.get("/areas/NT/alarms")
    service.kill()

    service.start()
    assert service.get("/areas/NT/alarms") == alarms
    assert [(a["alarm"], a["acknowledged"]) for a in alarms] == [("not-described", True)]
    assert service.get("/interrogate", query="9")[0]["held"]
    eventually(lambda: "0003" not in service.berths())
    service.see("track A occupied")
    assert service.berths() == {"0001": "1A02", "0002": "1A01", "0009": "****"}


def test_a_kill_in_the_midst_of_work_loses_nothing_acknowledged(service):
    acknowledged = []

    def work(prefix):
        with suppress(httpx.HTTPError, RuntimeError):
            for number in count():
                service.command("queue", berth="1", description=f"{prefix}{number}")
                acknowledged.append(f"{prefix}{number}")

    workers = [threading.Thread(target=work, args=prefix) for prefix in "ABCD"]
    for worker in workers:
        worker.start()
    eventually(lambda: len(acknowledged) > 200)
    service.process.kill()
    for worker in workers:
        worker.join()
    service.kill()
    service.start()
    kept = [each["description"] for each in service.get("/interrogate", query="1")]
    assert len(kept) == len(set(kept))
    assert set(acknowledged) <= set(kept)


def test_editing_the_table_does_not_rewrite_history(service, area):
    service.put("1", "1A01")
    service.see("track A clear")
    service.see("track A occupied")
    service.kill()
    write_area(area, "1,3,A\n2,3,B")
    service.start()
    assert service.berths() == {"0002": "1A01"}
