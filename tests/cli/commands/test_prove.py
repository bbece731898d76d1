"""describer explain."""

from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.consoles import console_on
from tests.kit.processes import TOKEN
from tests.kit.recordings import write_log

STEPS = "0101,0103,KA,101A\n0101,0105,KA,101B\n0103,0107,KB\n0107,0109,KC\n"


def test_explain_from_a_log(tmp_path):
    area = write_area(tmp_path / "nt", STEPS)
    rows = [(0, "interpose,101,1A23"), (5, "track,KA,occupied"), (9, "track,KA,clear")]
    rows += [(20, "route,101A,set"), (29, "route,101A,unset"), (30, "track,KA,occupied")]
    path = write_log(tmp_path / "log.csv", *rows)
    occasions = json_rows("explain", "1a23", area, path)
    _, stuck, _, doubted, seen, moved, waiting = occasions
    assert "track KA became occupied, but route 101A was not reported set" in doubted["what"]
    assert seen["what"].endswith("no longer in doubt: it is with its train after all")
    assert stuck["what"] == "1A23 did not move from 0101: a condition does not hold"
    assert stuck["conditions"][1] == ["ROUTE 101A SET", False, "unset for 5.0 s"]
    assert (moved["row"], waiting["row"]) == (2, 4)
    assert moved["conditions"][1][1:] == [True, "unset for 1.0 s, which is within grace"]
    assert "is in 0101, and waits" in run("explain", "101", area, path, "--at", "08:00:10").stdout


async def test_explain_from_the_service_and_the_console(start_service, tmp_path):
    service = start_service(write_area(tmp_path / "nt", STEPS))
    service.see("track KA clear")
    service.put("0101", "1A23")
    service.see("track KA occupied")
    explained = run("explain", "1A23", "--url", service.url, "--token", TOKEN).stdout
    assert "NO   ROUTE 101A SET: it is unknown" in explained
    async with console_on(service) as seat:
        await seat.key("101", "<ctrl+w>")
        await seat.sees("1A23 did not move from 0101", "ROUTE 101B SET: it is unknown")
