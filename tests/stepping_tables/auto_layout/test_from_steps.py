"""What a railway looks like when all that is known is the steps that its trains have made."""

import pytest

from stepping_tables.auto_layout import layout
from stepping_tables.auto_layout.folding import WIDTH
from stepping_tables.reporting_points import ReportingPoint
from tests.kit.layouts import arrival, followed, numbers

DOWN, UP = numbers(101, 111), numbers(112, 102)


def test_a_double_line_is_straight_opposed_and_side_by_side_with_trains_on_the_left():
    panel = followed(DOWN, UP)
    assert panel.is_level(DOWN) and panel.is_level(UP)
    assert (panel.way("0101", "0111"), panel.way("0112", "0102")) == ("right", "left")
    assert panel.y["0102"] - panel.y["0101"] == 3
    assert all(abs(panel.x[f"0{n}"] - panel.x[f"0{n + 1}"]) <= 1 for n in range(101, 112, 2))


def test_the_busier_way_is_the_straight_one_and_a_loop_lies_outside_the_pair():
    loop = "0103 0555 0107"
    panel = followed(loop, *[DOWN, UP] * 20)
    assert panel.is_level(DOWN)
    assert panel.y["0555"] < panel.y["0105"] < panel.y["0106"]
    assert panel.x["0103"] < panel.x["0555"] < panel.x["0107"]
    assert panel.diamonds == 0


def test_a_double_junction_has_its_one_diamond():
    branch = ("0105 " + numbers(301, 309), numbers(310, 302) + " 0106")
    panel = followed(*branch, *[numbers(101, 121), numbers(122, 102)] * 9)
    assert panel.diamonds == 1
    assert panel.y["0306"] - panel.y["0305"] == 3


def test_a_terminus_has_parallel_platforms_and_its_trains_go_back_the_way_they_came():
    platforms = ["PA", "PB", "PC", "PD"]
    panel = followed(*(f"{DOWN} {platform} {UP}" for platform in platforms))
    assert {panel.way("0111", name) for name in platforms} == {"right"}
    assert {panel.way(name, "0112") for name in platforms} == {"left"}
    assert len({panel.y[name] for name in platforms}) == 4
    assert panel.text.count("|") == 4
    assert panel.diamonds == 0


def test_platforms_are_in_the_order_of_their_numbers():
    platforms = {"PC": "1", "PA": "2", "PF": "3", "PB": "9", "PE": "10", "PD": "11"}
    reporting = [arrival("0111", name, "END", platform=n) for name, n in platforms.items()]
    panel = followed(*(f"{DOWN} {name} {UP}" for name in platforms), reporting=reporting)
    assert sorted(platforms, key=panel.y.get) in ([*platforms], [*platforms][::-1])


def test_the_berths_of_one_platform_are_together_though_no_step_joins_them():
    panel = followed(f"{DOWN} R113", f"B113 A113 {UP}")
    assert panel.is_level("A113 B113 R113")
    assert panel.x["A113"] < panel.x["B113"] < panel.x["R113"]


def test_berths_that_only_share_their_digits_are_not():
    panel = followed("E101 E103 E105", "W101 W103 W105")
    assert panel.way("E101", "W105") is None


def test_places_tell_up_from_down_where_the_names_do_not():
    stops = {"AB": "X", "AD": "Y", "AF": "Z", "BB": "Z", "BD": "Y", "BF": "X"}
    journey = ["AA", "AB", "AC", "AD", "AE", "AF", "END", "BB", "BC", "BD", "BE", "BF", "BG"]
    reporting = [arrival(journey[journey.index(b) - 1], b, at) for b, at in stops.items()]
    panel = followed(" ".join(journey), reporting=reporting)
    assert panel.way("AA", "AF") != panel.way("BB", "BG")
    assert abs(panel.x["AD"] - panel.x["BD"]) <= 1


def test_down_is_to_the_right_where_the_reporting_points_say_which_it_is():
    panel = followed(DOWN, UP, reporting=[arrival("0101", "0103", "X", direction="up")])
    assert (panel.way("0101", "0111"), panel.way("0112", "0102")) == ("left", "right")


def test_a_place_is_named_once_over_its_numbered_platforms():
    reporting = [
        arrival("0103", "0105", "MID", name="Midford", platform="1"),
        ReportingPoint("F", "0110", "", "MID", "depart", platform="2"),
    ]
    panel = followed(DOWN, UP, reporting=reporting)
    [name] = panel.lettering()
    one, two = panel.lettering("platform")
    assert (name.text, one.text.strip("#"), two.text.strip("#")) == ("Midford", "1", "2")
    assert (name.y, one.y, two.y) == (panel.y["0105"] - 2, name.y + 1, panel.y["0110"] + 1)
    assert abs(panel.x["0105"] - panel.x["0110"]) <= 1


def test_a_junction_in_smart_is_named_but_has_no_platform():
    panel = followed(DOWN, reporting=[arrival("0103", "0105", "51234", name="MID JN", area="NT")])
    assert ([each.text for each in panel.lettering()], panel.lettering("platform")) == (
        ["MID JN"],
        [],
    )


def test_the_berths_at_the_two_ends_of_one_numbered_platform_share_its_line():
    reporting = [
        arrival(a, b, "MID", platform="1") for a, b in (("0103", "0105"), ("0108", "0106"))
    ]
    assert followed(DOWN, UP, reporting=reporting).is_level("0105 0106")


def test_a_step_that_misses_out_some_berths_is_drawn_along_the_line():
    assert followed("0101 0109", "0103 0107", *[DOWN] * 5).text == followed(DOWN).text


def test_a_rare_step_between_far_berths_is_two_stubs_and_bends_nothing():
    down, up = numbers(101, 125), numbers(126, 102)
    panel = followed(*[down, up] * 20, "0103 0124")
    assert panel.way("0103", "0124") and panel.text.count("@") == 2
    assert all(abs(panel.x[f"0{n}"] - panel.x[f"0{n + 1}"]) < 20 for n in range(101, 126, 2))


def test_a_rare_step_between_near_berths_is_a_crossover():
    panel = followed(*[DOWN, UP] * 20, "0103 0108")
    assert (panel.way("0103", "0108"), panel.text.count("+"), "@" in panel.text) == (
        "right",
        2,
        False,
    )


def test_a_description_that_was_once_moved_back_changes_nothing():
    assert followed(*[DOWN, UP] * 20, "0107 0105").text == followed(DOWN, UP).text


@pytest.mark.parametrize("limit", ["_MOST_LINE", "_MOST_RAIL"])
def test_a_tangle_that_needs_too_much_line_is_not_laid_out(monkeypatch, limit):
    monkeypatch.setattr(layout, limit, 10)
    assert followed("0101 0103").shown and not followed(DOWN, UP).shown


def test_a_circuit_is_cut_once_by_a_pair_of_connectors():
    panel = followed("KA KB KC KD KA")
    assert panel.text.count("@A") == panel.text.count("@") == 2
    assert panel.is_level("KA KB KC KD")


def test_a_berth_with_no_steps_is_shown_by_itself():
    panel = followed(DOWN, "LS01")
    assert panel.shown["LS01"] == 1
    assert "LS01" not in panel.diagram.pieces_under_berths()


def test_a_long_line_is_folded_to_fit_a_console_and_keeps_its_pair_together():
    panel = followed(numbers(101, 179), numbers(180, 102))
    assert WIDTH - 30 < panel.diagram.width <= WIDTH
    assert panel.way("0101", "0179") == "right"
    assert all(panel.y[f"0{n + 1}"] - panel.y[f"0{n}"] == 3 for n in range(101, 180, 2))


def test_a_very_long_line_is_folded_to_the_shape_of_a_screen():
    diagram = followed(numbers(1, 599), numbers(600, 2)).diagram
    assert 3 < diagram.width / diagram.height < 8


def test_lines_close_up_again_beyond_a_wide_station():
    platforms = [f"0101 {name} 0103" for name in ("PA", "PB", "PC")]
    platforms += [f"0104 {name} 0102" for name in ("PA", "PB", "PC")]
    panel = followed(
        *platforms, "0101 PD 0103", "0104 PE 0102", numbers(103, 125), numbers(126, 104)
    )
    assert abs(panel.y["0122"] - panel.y["0121"]) == 3


@pytest.mark.parametrize("limit", ["MAX_BERTHS", "MAX_STEPS"])
def test_an_area_that_is_too_big_is_not_laid_out(monkeypatch, limit):
    monkeypatch.setattr(layout, limit, 4)
    assert followed(numbers(1, 7)).shown
    assert (followed(DOWN).text, followed(DOWN).diagram.windows) == ("", [])
