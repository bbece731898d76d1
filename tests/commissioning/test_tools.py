import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

from benchmarks.learning import simulated
from describer import load_area
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import describer

STEPS = "0101,0103,KA,101A\n0101,0105,KA,101B\n0103,0107,KB\n0107,0109,KC\n"


def log(path, *rows):
    """Each row is seconds, event, name and value."""
    lines = [f"2026-03-02T08:{s // 60:02}:{s % 60:02},{rest}\n" for s, rest in rows]
    path.write_text("time,event,name,value\n" + "".join(lines))
    return path


def printed(*arguments, status=0):
    output = describer(*arguments, "--format", "json", status=status).stdout
    return [json.loads(line) for line in output.splitlines()]


def test_a_new_area_is_sound_and_its_scenario_can_fail(tmp_path):
    describer("init", area := tmp_path / "Mill Lane")
    assert "MILLLANE (Mill Lane)" in describer("check", area).stdout
    assert "there already" in describer("init", area, status=1).stderr
    results = [(row["result"], row["what"][-6:]) for row in printed("test", area)]
    assert results == [
        ("passed", "ne.csv"),
        ("not exercised", "line 7"),
        ("not exercised", "ine 10"),
    ]
    steps = area / "steps.csv"
    steps.write_text(steps.read_text().replace("0007,0011,AF", "0007,0011,BA"))
    assert (
        "line 12: 0011 should hold 1A23, and holds nothing"
        in describer("test", area, status=1).stdout
    )
    empty = log(tmp_path / "empty.csv", (0, "interpose,1,1A23"))
    assert "cannot fail" in describer("test", area, empty, status=1).stdout


def test_derive_flags_what_it_cannot_decide(tmp_path):
    (routes := tmp_path / "routes.csv").write_text(
        "Route;Entry signal;Exit signal;Tracks\n"
        "1A(M);1;3;['KA', 'KB']\n1A(C);1;3;KA KB\n1B;1;5;KA, KC\n1B;1;X5;KA\n3A;3;7;[]\n7A;7;7;KD\n"
    )
    told = describer("derive", routes, "--out", tmp_path / "new").stderr
    assert [line.split(":")[1] for line in told.splitlines()[:-1]] == ["5", "6", "7"]
    assert [row.meaning for row in load_area(tmp_path / "new").rows] == [
        "0001 step 0003 on TRACK KA OCCUPIED if (ROUTE 1A(M) SET OR ROUTE 1A(C) SET)",
        "0001 step 0005 on TRACK KA OCCUPIED if ROUTE 1B SET",
        "0003 step 0007 on SIGNAL 3 ON if ROUTE 3A SET",
    ]
    assert "nothing to mend" in describer("check", tmp_path / "new").stdout


def test_the_schematic_has_every_berth_and_row_and_keeps_text_as_text(tmp_path):
    picture, area = ElementTree.fromstring(describer("schematic", "demo").stdout), load_area("demo")
    kinds = [each.get("class") for each in picture]
    assert (kinds.count("displayed"), kinds.count("blind")) == (len(area.berths) - 1, 1)
    assert {"step", "step ripple", "clear_out", "copy", "transmit"} <= set(kinds)
    assert {str(row.line) for row in area.rows} <= {each.text for each in picture}
    odd = write_area(tmp_path, "1,2,<B>", toml='name = "</text><script>"')
    assert not [
        e for e in ElementTree.fromstring(describer("schematic", odd).stdout) if "script" in e.tag
    ]


def test_explain_from_a_log(tmp_path):
    area = write_area(tmp_path / "nt", STEPS)
    rows = [(0, "interpose,101,1A23"), (5, "track,KA,occupied"), (9, "track,KA,clear")]
    rows += [(20, "route,101A,set"), (29, "route,101A,unset"), (30, "track,KA,occupied")]
    path = log(tmp_path / "log.csv", *rows)
    _, stuck, _, moved, waiting = printed("explain", "1a23", area, path)
    assert stuck["what"] == "1A23 did not move from 0101: a condition does not hold"
    assert stuck["conditions"][1] == ["ROUTE 101A SET", False, "unset for 5.0 s"]
    assert (moved["row"], waiting["row"]) == (2, 4)
    assert moved["conditions"][1][1:] == [True, "unset for 1.0 s, which is within grace"]
    assert (
        "is in 0101, and waits"
        in describer("explain", "101", area, path, "--at", "08:00:10").stdout
    )


async def test_explain_from_the_service_and_the_console(start_service, tmp_path):
    service = start_service(write_area(tmp_path / "nt", STEPS))
    service.see("track KA clear")
    service.put("0101", "1A23")
    service.see("track KA occupied")
    assert "NO   ROUTE 101A SET: it is unknown" in service.shell("explain", "1A23").stdout
    async with console_on(service) as seat:
        await seat.key("101", "<ctrl+w>")
        await seat.sees("1A23 did not move from 0101", "ROUTE 101B SET: it is unknown")


def test_in_shadow_one_miss_is_one_miss(tmp_path):
    path = log(
        tmp_path / "log.csv",
        (0, "interpose,101,1A23"),
        *[(10, "track,KA,occupied"), (10, "step,101,103 1A23")],  # no route: missed
        *[(30, "step,103,107 1A23"), (35, "track,KB,occupied")],  # heard late: matched
        (60, "track,KC,occupied"),  # extra
        (80, "track,KC,clear"),
        *[(90, "track,KC,occupied"), (90, "step,107,109 1A23")],
    )
    *rows, totals = printed("shadow", write_area(tmp_path / "nt", STEPS), path)
    assert totals == {"matched": 2, "missed": 1, "extra": 1}
    counts = [(row["row"], row["matched"], row["missed"], row["extra"]) for row in rows]
    assert counts == [(2, 0, 1, 0), (4, 1, 0, 0), (5, 1, 0, 1)]


def test_a_table_learnt_from_raw_bits_works_on_another_day(tmp_path):
    totals = simulated(tmp_path, hours=4)
    assert totals["matched"] > 2000
    assert totals["missed"] + totals["extra"] < 0.02 * totals["matched"]


def test_learning_from_named_inputs_finds_the_route(tmp_path):
    rows = [(0, "track,KA,clear"), (0, "route,101A,unset"), (0, "route,101B,unset")]
    for n, (route, berth) in enumerate([("101A", "103"), ("101B", "105")] * 3):
        at = 60 * n + 1
        rows += [(at, f"interpose,101,1A0{n}"), (at, f"route,{route},set")]
        rows += [(at + 20, "track,KA,occupied"), (at + 21, f"step,101,{berth} 1A0{n}")]
        rows += [(at + 40, "track,KA,clear"), (at + 40, f"route,{route},unset")]
    path = log(tmp_path / "log.csv", *rows)
    describer("learn", path, "--area", "nt", "--out", tmp_path / "nt")
    table = csv.DictReader((tmp_path / "nt" / "steps.csv").read_text().splitlines())
    assert [(r["to"], r["track"], r["route"], r["confidence"]) for r in table] == [
        ("0103", "KA", "101A", "0.60"),
        ("0105", "KA", "101B", "0.60"),
    ]
    quiet = log(tmp_path / "quiet.csv", *rows[:3])
    assert (
        "no steps"
        in describer("learn", quiet, "--area", "x", "--out", tmp_path / "x", status=1).stderr
    )


@pytest.mark.parametrize("typed", ["5E10", 5e10])
def test_a_log_and_a_bit_map_in_workbooks(tmp_path, typed):
    def save(name, *rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / name)

    save("bits.xlsx", ["Byte", "Bit", "Kind", "Name"], [10, 1, "Track", "KA"])
    save(
        "log.xlsx", ["Time", "Event", "Name", "Value"], ["2026-03-02 08:00", "interpose", 1, typed]
    )
    area = write_area(tmp_path, "1,2,KA", toml='[inputs]\nmap = "bits.xlsx"')
    assert [bit.address for bit in load_area(area).bits] == [16]
    assert printed("replay", area, tmp_path / "log.xlsx")[0]["description"] == "5E10"
