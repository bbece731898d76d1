"""Saving a layout as a drawing, and learning an area that follows."""

import gzip
import json
import shutil

import pytest

from describer import load_area
from stepping_tables.auto_layout import layout
from stepping_tables.loading import area_folder
from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.td import lines, sf, td

LINE = ["STIN", "0101", "0103", "0105", "COUT"]
STEPS = [td("CA", n, from_=LINE[n], to=LINE[n + 1], descr="1A23") for n in range(len(LINE) - 1)]
SMART = {
    "BERTHDATA": [
        {
            "TD": "NT",
            "STEPTYPE": "B",
            "FROMBERTH": "0101",
            "TOBERTH": "0103",
            "EVENT": "C",
            "PLATFORM": "2",
            "STANOX": "12345",
            "STANME": "MIDFORD",
            "BERTHOFFSET": "0",
        }
    ]
}


@pytest.fixture
def recording(tmp_path):
    (path := tmp_path / "day.jsonl").write_text(lines(STEPS))
    return path


@pytest.fixture
def undrawn_demo(tmp_path):
    folder = shutil.copytree(area_folder("demo"), tmp_path / "demo")
    (folder / "diagram.txt").unlink()
    return folder


def labels(folder):
    return [each.text.strip("#") for each in load_area(folder).diagram.lettering]


def test_a_saved_layout_is_the_same_panel_and_is_never_written_over(undrawn_demo):
    before = load_area(undrawn_demo).diagram
    printed = run("draw", undrawn_demo).stdout
    run("draw", undrawn_demo, "--out", undrawn_demo)
    assert (undrawn_demo / "diagram.txt").read_text() == printed
    assert load_area(undrawn_demo).diagram == before
    assert "nothing to mend" in run("check", undrawn_demo).stdout
    assert "there already" in run("draw", undrawn_demo, "--out", undrawn_demo, status=1).stderr


def test_only_the_panel_relies_on_it_until_its_line_is_taken_out(undrawn_demo, tmp_path):
    (log := tmp_path / "log.csv").write_text(run("simulate", "demo", "--hours", "0.5").stdout)

    def alarms():
        return [row for row in json_rows("replay", undrawn_demo, log) if row["type"] == "alarm"]

    run("draw", undrawn_demo, "--out", undrawn_demo)
    assert alarms() == []
    drawing = undrawn_demo / "diagram.txt"
    assert "panel only" in run("derive", drawing, "--out", tmp_path / "new", status=1).stderr
    (undrawn_demo / "railway.toml").unlink()
    assert "panel only" in run("simulate", undrawn_demo, status=1).stderr
    assert load_area(undrawn_demo).plan.adjacency is None
    drawing.write_text(drawing.read_text().replace("\npanel only", ""))
    assert load_area(undrawn_demo).plan.adjacency


def test_a_followed_area_is_drawn_from_a_recording(tmp_path, recording):
    folder = write_area(tmp_path / "all", area_id="*", toml='mode = "follow"')
    assert "say which with --area" in run("draw", folder, recording, status=1).stderr
    assert ">[0101]->[0103]->[0105]" in run("draw", folder, recording, "--area", "nt").stdout
    refused = run("draw", folder, recording, "--area", "EA", status=1).stderr
    assert "no steps have been seen in the area EA" in refused


def test_what_cannot_be_drawn_is_refused_with_the_reason(tmp_path, recording, monkeypatch):
    assert "takes no recording" in run("draw", "tutorial", recording, status=1).stderr
    assert "no berths to draw" in run("draw", write_area(tmp_path / "nt"), status=1).stderr
    monkeypatch.setattr(layout, "MAX_BERTHS", 2)
    assert "too big or too tangled" in run("draw", "tutorial", status=1).stderr


def test_a_recording_with_only_steps_is_learnt_as_an_area_that_follows(tmp_path, recording):
    told = run("learn", recording, "--area", "nt", "--out", new := tmp_path / "new").stderr
    assert "3 berths and 2 steps" in told
    area = load_area(new)
    assert area.settings.follows and area.is_drawn
    assert [window.berth for window in area.diagram.windows] == ["0101", "0103", "0105"]
    assert "nothing to mend" in run("check", new).stdout
    assert len(json_rows("replay", new, recording)) == len(STEPS)


def test_its_places_are_named_from_the_reporting_points_beside_the_recording(tmp_path, recording):
    (tmp_path / "Reporting.csv").write_text("from;to;location;event;name\n101;103;MID;arr;Midford")
    run("learn", recording, "--area", "NT", "--out", new := tmp_path / "new")
    assert "Midford" in labels(new)
    assert len(load_area(new).reporting) == 1


@pytest.mark.parametrize(("name", "packed"), [("smart.JSON", bytes), ("S.json.gz", gzip.compress)])
def test_or_from_smart(tmp_path, recording, name, packed):
    (smart := tmp_path / name).write_bytes(packed(json.dumps(SMART).encode()))
    run("learn", recording, "--area", "NT", "--out", new := tmp_path / "new", "--places", smart)
    assert labels(new) == ["MIDFORD", "2"]
    assert len(load_area(new).reporting) == 1


def test_places_that_cannot_be_used_make_nothing(tmp_path, recording):
    learn = "learn", recording, "--area", "NT", "--out", tmp_path / "new", "--places"
    (bad := tmp_path / "bad.csv").write_text("from,to,location,event\n101,103,MID,lunch")
    assert "bad.csv:2" in run(*learn, bad, status=1).stderr
    assert "none.csv" in run(*learn, tmp_path / "none.csv", status=1).stderr
    recording.write_text(lines([sf(0, "00", "00"), sf(1, "00", "01"), *STEPS[1:]]))
    assert "this one has inputs" in run(*learn, bad, status=1).stderr
    assert not (tmp_path / "new").exists()


def test_a_bit_map_that_misses_every_bit_does_not_make_the_area_follow(tmp_path, recording):
    recording.write_text(lines([sf(0, "00", "00"), sf(1, "00", "01"), *STEPS[1:]]))
    (bit_map := tmp_path / "map.csv").write_text("address,bit,kind,name\n9,0,track,KA\n")
    run("learn", recording, "--area", "NT", "--out", new := tmp_path / "new", "--map", bit_map)
    assert not load_area(new).settings.follows
    assert (new / "inputs.csv").exists()
