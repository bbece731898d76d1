"""The moves that a drawing allows, and the berths at their ends."""

import pytest

from stepping_tables.names import berths_named_after
from stepping_tables.plan import listed_routes, signalled_paths
from tests.kit.drawn import SINGLE_LINE, signalling_of

JUNCTION = r"""
     1>  (21)      3>
-AA---:-AB-+--:-AC--:-AD---
            \
             -:-BA---------
"""
# The up line has two signals, and a crossover leads on to it from the down.
DOUBLE_LINE = r"""
     1>  (21)
-DA---:-DB-+--:-DC----------------
            \
             :
              \
-UA---:-UB-----+--:-UC--:-UD--:-UE
     <2      (21) <4    <6    <8
"""
SIDINGS = r"""
     1>   (21)
-AA---:-AB-+--:-SA------|
     <2     \
             -:-SB------|
"""


def moves(picture, existing=None):
    return [
        " ".join([f"{move.source}>{move.target}", *move.tracks, *move.routes])
        for move in signalling_of(picture, existing).moves
    ]


def doubts(picture):
    return [doubt.words for doubt in signalling_of(picture).doubts]


def berths(picture, existing=None):
    stands = signalling_of(picture, existing).stands.by_signal
    return {signal: " ".join(stand.berths) for signal, stand in stands.items()}


def test_a_move_runs_to_the_next_signal_or_the_edge_and_each_has_a_berth():
    assert moves(JUNCTION) == ["0001>0003 AB AC", "0001>BA AB BA", "0003>AD AD"]


def test_points_are_known_as_facing_or_trailing():
    by_ends = {(m.source, m.target): m for m in signalling_of(SINGLE_LINE).moves}
    assert [lie[:3] for lie in by_ends["0001", "0007"].lies] == [("21", "reverse", True)]
    assert [lie[:3] for lie in by_ends["0007", "0005"].lies] == [("22", "reverse", False)]


@pytest.mark.parametrize(
    ("line", "signal", "wanted"),
    [
        ("-A-[0005]--[X1]-:-B-", "5", "X1 0005"),  # permissive, from the signal back
        ("-A-------[HOME]-:-B-", "5", "HOME"),
        ("-A--------------:-B-", "5", "0005"),
        ("-A--------------:-B-\n         [HOME]", "5", "HOME"),
        ("-A--------------:-B-\n\n\n[0005]", "S5", "0005"),
        ("-A--------------:-B-", "{33,8}", "33.8"),
    ],
)
def test_a_signals_berth_is_named_after_it_or_is_the_nearest_behind_it(line, signal, wanted):
    picture = f"{'9>':>3}{signal + '>':>16}\n-:{line}".replace(" 9>", "9> ")
    assert berths(picture)[signal.strip("{}")] == wanted


def test_the_signals_at_the_ends_of_a_platform_may_share_a_berth():
    assert berths("             5>\n-A-:--B-[P1]--:-C-\n   <4") == {"5": "P1", "4": "P1"}


def test_a_signal_whose_berth_the_area_lacks_is_passed():
    assert moves(JUNCTION, {"0001", "AD"}) == ["0001>AD AB AC AD", "0001> AB BA"]


def test_listed_routes_are_the_only_ways_from_their_signal():
    assert moves(JUNCTION + "route 1B from 1 to BA") == ["0001>BA AB BA 1B", "0003>AD AD"]


def test_a_route_that_passes_a_signal_is_cut_there():
    first, second = signalling_of(JUNCTION + "route 1X from 1 to AD").moves
    assert (first.target, first.is_by_route) == ("0003", True)
    assert (second.source, second.is_within_route) == ("0003", True)


def test_a_route_may_pass_only_so_many_signals(monkeypatch):
    monkeypatch.setattr(listed_routes, "MAX_SIGNALS_PASSED", 0)
    assert "route 1X is left out" in doubts(JUNCTION + "route 1X from 1 to AD")[0]


@pytest.mark.parametrize(("via", "tracks"), [("", "AB AC AD"), ("via 21R", "AB BA AD")])
def test_a_route_is_straight_unless_it_says_otherwise(via, tracks):
    loop = r"""
     1>  (21)       (22)  3>
-AA---:-AB-+--:-AC-:--+-AD-:-AE
            \        /
             -:-BA-:-
"""
    assert moves(f"{loop}route 1A from 1 to 3 {via}")[0] == f"0001>0003 {tracks} 1A"


def test_a_route_that_no_line_could_take_is_told_of():
    [words] = doubts(JUNCTION + "route 1A from 1 to 3 via 21R")
    assert words == "route 1A is left out: no line leads from 1 to 3 over those points"


def test_a_route_with_no_end_names_a_signals_only_move():
    picture = JUNCTION + "route 77 from 3\nroute 88 from 1"
    assert moves(picture)[-1] == "0003>AD AD 77"
    assert doubts(picture) == ["say where route 88 goes: route 88 from 1 to SIGNAL"]


def test_a_way_against_two_signals_is_the_wrong_line():
    assert [move for move in moves(DOUBLE_LINE) if move.startswith("0001")] == ["0001>DC DB DC"]
    assert "runs against signals 4, 6, 8" in doubts(DOUBLE_LINE)[0]


@pytest.mark.parametrize(
    "picture", [DOUBLE_LINE.replace("-UC-", ">UC<"), DOUBLE_LINE + "automatic signals"]
)
def test_an_arrow_or_automatic_signals_allow_that_way(picture):
    assert "0001>UE DB UB UC UD UE" in moves(picture)


def test_no_move_runs_against_an_arrow():
    assert moves(JUNCTION.replace("BA--", "BA<-")) == ["0001>0003 AB AC", "0003>AD AD"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_PATHS", 1), ("MAX_PIECES_WALKED", 0)])
def test_a_signal_with_too_many_ways_is_told_to_list_them(monkeypatch, limit, value):
    monkeypatch.setattr(signalled_paths, limit, value)
    assert moves(JUNCTION) == ["0001>0003 AB AC", "0003>AD AD"]
    assert doubts(JUNCTION) == [
        "signal 1 has too many ways to go to follow them all: list its routes"
    ]


def test_each_siding_behind_a_signal_has_a_berth_and_a_way_out():
    signalling = signalling_of(SIDINGS)
    turnings = signalling.turnings(signalling.stands.by_signal["2"])
    assert [(each.berth, each.lies[0].lie) for each in turnings] == [
        ("SA", "normal"),
        ("SB", "reverse"),
    ]


def test_sidings_that_nothing_tells_apart_share_their_signals_berth():
    assert moves(SIDINGS.replace("(21)", " (?)"))[:2] == ["0001>0002 AB SA", "0001>0002 AB SB"]


def test_trains_are_taken_to_go_straight_over_points_that_nothing_reports():
    picture = JUNCTION.replace("(21)", " (?)")
    assert moves(picture) == ["0001>0003 AB AC", "0003>AD AD"]
    assert "only points with no name turn trains from signal 1 to BA" in doubts(picture)[0]


def test_a_circuit_with_one_signal_has_no_move():
    picture = "       1>\n@A--AA--:--AB--@A"
    assert (moves(picture), "round to itself" in doubts(picture)[0]) == ([], True)


def test_trains_come_in_only_by_lines_that_lead_to_a_signal():
    assert list(signalling_of(DOUBLE_LINE).ways_in) == ["1", "8"]
    assert signalling_of(SINGLE_LINE).ways_in["1"].tracks == ("WA",)


def test_a_berth_that_is_named_after_a_signal_has_a_name_of_its_own():
    names = ["Up main home 2", "33,8", "33.8", "7", "é!", "A" * 30 + "9"]
    assert berths_named_after(names, taken=["0007"]) == {
        "Up main home 2": "UPMAINHOME2",
        "33,8": "33.8-2",
        "33.8": "33.8",
        "7": "7-2",
        "é!": "E",
        "A" * 30 + "9": "AAAAAAAAAAA9",
    }
