import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area


def ways(folder, steps, picture):
    return load_area(write_area(folder, steps, diagram_txt=picture)).plan.ways_from["0001"]


def lies(way):
    return {test.name for test in way.points if test.state == "reverse"}


def throat(crossovers):
    """Two lines with crossovers each way in turn. Berths 1 and 2 are at the ends of the top one."""
    rows = ["      1>", "-A-[1]-:", " " * 8, "-" * 8]
    for number in range(crossovers):
        is_down = number % 2 == 0
        name = f"({number})"
        parts = [
            name.ljust(5) if is_down else name.rjust(5),
            "-+---" if is_down else "---+-",
            "  \\  " if is_down else "  /  ",
            "---+-" if is_down else "-+---",
        ]
        tracks = ["", f"-T{number}", "", f"-U{number}"]
        fills = [(" ", " "), ("-", ":"), (" ", " "), ("-", ":")]
        rows = [
            row + part + track.ljust(7, fill) + joint
            for row, part, track, (fill, joint) in zip(rows, parts, tracks, fills, strict=True)
        ]
    names = "".join(f"({number})".center(5).ljust(13) for number in range(crossovers))
    rows[1] += "-Z-[2]-"
    return "\n".join([*rows, " " * 8 + names]) + "\n"


def test_a_path_is_found_through_230_sets_of_points(tmp_path):
    found = ways(tmp_path, "1,2,T0", throat(115))
    assert len(found) == 4
    assert (lies(found[0]), len(found[0].tracks)) == (set(), 116)


def test_a_path_has_the_points_as_its_row_has_them(tmp_path):
    found = ways(tmp_path, "1,2,T0,,,40 reverse and 77 reverse", throat(115))
    assert found and all({"track U40", "track T77"} <= set(way.tracks) for way in found)


def test_a_path_has_the_track_that_makes_the_step_however_many_shorter_have_not(tmp_path):
    found = ways(tmp_path, "1,2,U100", throat(115))
    assert found and all(way.is_drawn and way.tracks[0] == "track U100" for way in found)


def test_a_path_has_the_points_as_its_listed_route_has_them(tmp_path):
    found = ways(tmp_path, "1,2,T0,1A", throat(115) + "route 1A from 1 to Z via 40R 41N 43R")
    assert found and all({"40", "43"} <= lies(way) for way in found)


def test_a_path_goes_over_a_connector_that_turns(tmp_path):
    [way] = ways(tmp_path, "1,2,B", "      1>\n-A-[1]-:-B-@Z\n\n|[2]-D-:-C-@Z")
    assert (way.signal, way.tracks) == ("signal 1", ("track B", "track C", "track D"))


def test_a_stop_board_is_no_signal_of_a_way(tmp_path):
    [way] = ways(tmp_path, "1,2,B", "     ~1>\n-A-[1]-:-B-[2]-")
    assert (way.is_drawn, way.signal) == (True, None)


@pytest.mark.parametrize(("between", "is_drawn"), [(7, True), (8, False)])
def test_a_path_passes_only_so_many_berths(tmp_path, between, is_drawn):
    others = [str(10 + number) for number in range(between)]
    steps = "1,2,B" + "".join(f"\n{berth},2,B" for berth in others)
    [way] = ways(tmp_path, steps, f"-A-[1]-:-B-[{']['.join(others)}][2]-")
    assert way.is_drawn == is_drawn
