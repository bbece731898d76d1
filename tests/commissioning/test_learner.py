"""Learning a table from the steps of another describer."""

import csv

import pytest

from benchmarks.learning import simulated
from tests.kit.command_line import run
from tests.kit.recordings import write_log
from tests.kit.td import lines, sf, td


@pytest.mark.slow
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
    path = write_log(tmp_path / "log.csv", *rows)
    run("learn", path, "--area", "nt", "--out", tmp_path / "nt")
    table = csv.DictReader((tmp_path / "nt" / "steps.csv").read_text().splitlines())
    assert [(r["to"], r["track"], r["route"], r["confidence"]) for r in table] == [
        ("0103", "KA", "101A", "0.60"),
        ("0105", "KA", "101B", "0.60"),
    ]
    quiet = write_log(tmp_path / "quiet.csv", *rows[:3])
    assert (
        "no steps" in run("learn", quiet, "--area", "x", "--out", tmp_path / "x", status=1).stderr
    )


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def learn(tmp_path):
    """Learns from some spells of two minutes, each a list of rows, and returns the table."""

    def table(*spells):
        rows = [(120 * n + at, cells) for n, spell in enumerate(spells) for at, cells in spell]
        log = write_log(tmp_path / "log.csv", *rows)
        run("learn", log, "--area", "nt", "--out", tmp_path / "nt")
        return rows_of(tmp_path / "nt" / "steps.csv")

    return table


AT_REST = [(0, "track,KA,clear")]


def one_step(seconds_after_track):
    step = (20 + seconds_after_track, "step,1,2 1A23")
    return [(0, "interpose,1,1A23"), *sorted([(20, "track,KA,occupied"), step])]


@pytest.mark.parametrize("seconds", [-6, 6])
def test_one_sighting_within_six_seconds_gives_a_third(learn, seconds):
    [row] = learn(AT_REST, one_step(seconds))
    assert (row["from"], row["track"], row["confidence"]) == ("0001", "KA", "0.33")
    assert row["evidence"].startswith("makes 1 of 1 seen, and 0 extra")


@pytest.mark.parametrize("seconds", [-6.1, 6.1])
def test_a_path_with_no_trigger_is_a_comment(learn, seconds):
    [row] = learn(AT_REST, one_step(seconds))
    assert (row["from"], row["track"], row["confidence"]) == ("# 0001", "", "0")


def test_no_more_than_three_conditions_are_added_and_extra_steps_lower_confidence(learn):
    def train(unset=None):
        routes = [(1, f"route,{name},{'unset' if name == unset else 'set'}") for name in "ABCD"]
        step = [] if unset else [(20, "step,1,2 1A23")]
        passing = [(20, "track,KA,occupied"), *step, (40, "track,KA,clear")]
        return [(0, "interpose,1,1A23"), *routes, *passing]

    [row] = learn(AT_REST, *[train()] * 5, *map(train, "ABCD"))
    assert len(row["route"].split(" AND ")) == 3
    assert float(row["confidence"]) == pytest.approx(5 / (5 + 1 + 2), abs=0.006)


def test_a_step_that_comes_as_soon_as_it_can_is_a_ripple(learn):
    train = [(0, "interpose,1,1A23"), (0.5, "step,1,2 1A23"), (60, "cancel,2,")]
    [row] = learn([(0, "track,KA,clear")], train, train)
    assert list(row.values())[:7] == ["0001", "0002", "", "", "", "", "0.50"]


@pytest.mark.parametrize(("trains", "clear_outs"), [(17, []), (18, [("0002", "KA CLEAR")])])
def test_only_a_regular_cancel_is_taken_for_a_clear_out(learn, trains, clear_outs):
    train = [*one_step(0), (60, "track,KA,clear"), (60, "cancel,2,")]
    table = learn(AT_REST, *[train] * trains)
    assert [(r["from"], r["track"]) for r in table if r["to"] == "CLEAR OUT"] == clear_outs


def test_with_no_map_one_is_proposed_for_just_the_bits_that_are_used(tmp_path):
    messages = [sf(0, "0A", "04"), td("CC", 1, to="0001", descr="1A23"), sf(10, "0A", "84")]
    messages += [sf(30, "0A", "80"), td("CA", 30, from_="0001", to="0002", descr="1A23")]
    (tmp_path / "day.jsonl").write_text(lines(messages))
    run("learn", tmp_path / "day.jsonl", "--area", "NT", "--out", tmp_path / "nt")
    assert rows_of(tmp_path / "nt" / "inputs.csv") == [
        {"address": "0x0A", "bit": "2", "kind": "signal", "name": "S0001"}
    ]
    assert [row["signal"] for row in rows_of(tmp_path / "nt" / "steps.csv")] == ["S0001 ON"]


def test_a_map_that_is_given_names_the_inputs_and_is_copied(tmp_path):
    (tmp_path / "map.csv").write_text("address,bit,kind,name\n0A,0,track,KA\n")
    step = td("CA", 30, from_="0001", to="0002", descr="1A23")
    (tmp_path / "day.jsonl").write_text(lines([sf(0, "0A", "00"), sf(30, "0A", "01"), step]))
    options = ["--area", "NT", "--out", tmp_path / "nt", "--map", tmp_path / "map.csv"]
    run("learn", tmp_path / "day.jsonl", *options)
    assert [row["track"] for row in rows_of(tmp_path / "nt" / "steps.csv")] == ["KA"]
    assert rows_of(tmp_path / "nt" / "inputs.csv") == rows_of(tmp_path / "map.csv")
