"""A railway that is made from a drawing, and what railway.toml changes in it."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer import AreaError, load_area
from drivers.simulator.layout import check_layout, load_layout
from drivers.simulator.model import METRES_PER_SECOND_IN_MPH
from stepping_tables.loading import BUNDLED
from tests.kit.areas import write_area
from tests.kit.command_line import run
from tests.kit.drawn import SINGLE_LINE, derived_area, tried

JUNCTION = r"""
     1>     3>  (21)      5>
-AA---:--AB--:-AC-+--:-AD--:-AE---
                   \
                    -:-BA---------
"""
SERVICE = '[[services]]\ndescription = "1A"\nentry = 1\njourney = ["1", "3-BA"]\n'


def layout_of(folder, picture=JUNCTION, **files):
    return load_layout(folder, derived_area(folder, picture, **files))


def in_mph(track):
    return track.metres, round(track.metres_per_second / METRES_PER_SECOND_IN_MPH)


def test_each_track_has_a_length_and_a_speed_that_suit_it(tmp_path):
    tracks = layout_of(tmp_path, SINGLE_LINE).tracks
    assert [in_mph(tracks[name]) for name in ("EB", "MA", "WB", "WA")] == [
        (250, 20),
        (300, 50),
        (500, 250),
        (500, 250),
    ]
    assert in_mph(layout_of(tmp_path / "other").tracks["AC"]) == (100, 40)


def test_routes_are_named_after_their_signals_and_only_plain_line_is_automatic(tmp_path):
    routes = layout_of(tmp_path).routes
    automatic = {name: route.automatic for name, route in routes.items()}
    assert automatic == {"1": True, "3-5": False, "3-BA": False, "5": True}


def test_only_what_is_named_is_reported(tmp_path):
    picture = "  ~1>      3>   5>\n-AA-:-AB-+--:----:-AD-\n      (?) \\\n           -|"
    derived_area(tmp_path, picture)
    rows = [row.split(",") for row in run("simulate", tmp_path).stdout.splitlines()[1:]]
    reported = {
        f"{kind} {name}"
        for _, kind, name, _ in rows
        if kind in ("track", "signal", "points", "route")
    }
    assert reported == {"track AA", "track AB", "track AD", "signal 3", "signal 5"}


def test_railway_toml_holds_only_what_differs(tmp_path):
    differences = """
        [trains]
        metres = 30
        [tracks]
        AB = 4000
        AC = { mph = 10 }
        [routes]
        "3-BA" = { mph = 15 }
    """
    layout = layout_of(tmp_path, railway_toml=differences)
    assert [in_mph(layout.tracks[name]) for name in ("AB", "AC")] == [(4000, 250), (100, 10)]
    assert layout.routes["3-BA"].metres_per_second == pytest.approx(15 * METRES_PER_SECOND_IN_MPH)
    assert layout.routes["3-BA"].tracks == ("AC", "BA")
    assert {service.stock.metres for service in layout.services} == {30}


def test_its_services_take_the_place_of_made_up_ones(tmp_path):
    layout_of(tmp_path, railway_toml=SERVICE)
    trial, _ = tried(tmp_path)
    assert (trial.routes_taken, trial.counts) == ({"1", "3-BA"}, {})


def test_a_whole_file_takes_nothing_from_the_drawing():
    folder = BUNDLED / "demo"
    alone, drawn = load_layout(folder), load_layout(folder, load_area(folder))
    assert (list(drawn.routes), drawn.tracks) == (list(alone.routes), alone.tracks)
    assert not drawn.connections.starts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            '[routes]\n"3-B" = { mph = 5 }',
            "2: error: the drawing has no route 3-B (did you mean 3-BA?)",
        ),
        ("[tracks]\nAB = 0", "2: error: ab: use a number from 1 to 50000"),
        ("[tracks]\nAB = { speed = 5 }", "2: error: unknown setting 'speed'"),
        ('[tracks]\n"" = 5', "error: '' is not an input name"),
        ("[trains]\nmph = 251", "2: error: mph: use a number from 1 to 250"),
        (SERVICE.replace("3-BA", "3-B"), "4: error: journey: '3-B' is not a route"),
        (SERVICE.replace("entry = 1", "entry = 9"), "1: error: track is missing"),
        ("[tracks", "1: error: not valid TOML"),
    ],
)
def test_check_rejects_what_simulate_would(tmp_path, text, cause):
    derived_area(tmp_path, JUNCTION, railway_toml=text)
    assert cause in run("check", tmp_path, status=1).stdout
    assert cause in run("simulate", tmp_path, status=1).stderr


def test_a_track_that_is_not_drawn_is_warned_of(tmp_path):
    derived_area(tmp_path, JUNCTION, railway_toml="[tracks]\nABB = 50")
    assert (
        "track ABB is not drawn, and is in no route (did you mean AB?)"
        in run("check", tmp_path).stdout
    )


def test_a_berth_that_the_area_lacks_is_warned_of(tmp_path):
    folder = shutil.copytree(BUNDLED / "tutorial", tmp_path / "area")
    text = (folder / "railway.toml").read_text()
    (folder / "railway.toml").write_text(text.replace('["0011"]', '["0099"]'))
    assert "warning: the area has no berth 0099" in run("check", folder).stdout


@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, data):
    whole = "[trains]\nmph = 9\n[tracks]\nAB = { metres = 5 }\n"
    whole += '[routes]\n"1" = { tracks = ["AB"] }\n' + SERVICE
    at = data.draw(st.integers(0, len(whole)))
    damaged = whole[:at] + data.draw(st.text('1A"[]{}=\n -', max_size=3)) + whole[at + 2 :]
    layout, findings = check_layout(
        tmp_path, derived_area(tmp_path, JUNCTION, railway_toml=damaged)
    )
    assert (layout is None) == any(finding.severity == "error" for finding in findings)


def test_a_drawing_with_no_signal_has_nothing_to_run(tmp_path):
    area = load_area(write_area(tmp_path, "1,2,B", diagram_txt="-A-[0001]-:-B-[0002]"))
    with pytest.raises(AreaError, match="the drawing needs a signal"):
        load_layout(tmp_path, area)


def test_routes_that_the_drawing_does_not_list_are_guessed_aloud(tmp_path):
    steps = "1,3,AB\n3,5,AC,3A\n3,BA,AC,3B\n5,AE,AE"
    write_area(
        tmp_path, steps, diagram_txt=JUNCTION, berths_csv="berth,role\n1,entry\nBA,exit\nAE,exit"
    )
    printed = run("test", tmp_path, "--simulate")
    assert "guesses that signal 3 has 3A to 0005, 3B to BA" in printed.stderr


@pytest.mark.parametrize("spoilt", ["", "from,to,track\n0001,BA,AE\n"])
def test_the_simulator_never_reads_the_steps(tmp_path, spoilt):
    derived_area(tmp_path, JUNCTION)
    log = run("simulate", tmp_path).stdout
    (tmp_path / "steps.csv").write_text(spoilt or "from,to\n")
    assert run("simulate", tmp_path).stdout == log


def test_a_derived_input_is_reported_by_its_sources(tmp_path):
    heads = (
        "[[inputs.derived]]\nkind = 'signal'\nname = '1'\nwhen = 'SIGNAL 1A OFF OR SIGNAL 1B OFF'"
    )
    derived_area(tmp_path, SINGLE_LINE, heads)
    log = run("simulate", tmp_path).stdout
    assert ("signal,1A,off" in log, "signal,1B,on" in log, "signal,1," in log) == (
        True,
        True,
        False,
    )
    assert not tried(tmp_path)[0].counts


def test_two_trains_are_never_on_a_diamond_together(tmp_path):
    picture = r"""
       1>
    -AA-:-AB-
        3>   \
    -BA--:-BB-X--:-BC-
               \
                -:-AC-
    """
    routes = layout_of(tmp_path, picture).routes
    assert (routes["1"].locks, routes["3"].locks) == (("BB",), ("AB",))
