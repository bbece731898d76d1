"""A table, run beside the describer that made a recording."""

import pytest

from tests.kit.areas import write_area
from tests.kit.command_line import json_rows
from tests.kit.recordings import write_log

STEPS = "0101,0103,KA,101A\n0101,0105,KA,101B\n0103,0107,KB\n0107,0109,KC\n"


def test_in_shadow_one_miss_is_one_miss(tmp_path):
    path = write_log(
        tmp_path / "log.csv",
        (0, "interpose,101,1A23"),
        *[(10, "track,KA,occupied"), (10, "step,101,103 1A23")],  # no route: missed
        *[(30, "step,103,107 1A23"), (35, "track,KB,occupied")],  # heard late: matched
        (60, "track,KC,occupied"),  # extra
        (80, "track,KC,clear"),
        *[(90, "track,KC,occupied"), (90, "step,107,109 1A23")],
    )
    *rows, totals = json_rows("shadow", write_area(tmp_path / "nt", STEPS), path)
    assert totals == {"matched": 2, "missed": 1, "extra": 1}
    counts = [(row["row"], row["matched"], row["missed"], row["extra"]) for row in rows]
    assert counts == [(2, 0, 1, 0), (4, 1, 0, 0), (5, 1, 0, 1)]


@pytest.fixture
def shadow(tmp_path):
    """Returns the numbers of matched, missed and extra steps."""
    area = write_area(tmp_path / "nt", "1,2,A\n2,3,B\n3,CLEAR OUT,C CLEAR")

    def compare(*rows):
        totals = json_rows("shadow", area, write_log(tmp_path / "log.csv", *rows))[-1]
        return totals["matched"], totals["missed"], totals["extra"]

    return compare


@pytest.mark.parametrize(("late", "totals"), [(6, (1, 0, 0)), (6.1, (0, 1, 1))])
def test_steps_match_within_six_seconds_either_way(shadow, late, totals):
    ours, theirs = "track,A,occupied", "step,1,2 1A23"
    assert shadow((0, "interpose,1,1A23"), (10, ours), (10 + late, theirs)) == totals
    assert shadow((0, "interpose,1,1A23"), (10, theirs), (10 + late, ours)) == totals


@pytest.mark.parametrize(
    ("step", "totals"),
    [("1,2 ****", (1, 0, 0)), ("1,2 2B01", (0, 1, 1)), ("1,3 1A23", (0, 1, 1))],
)
def test_steps_match_if_the_move_and_the_description_do_or_one_is_the_marker(shadow, step, totals):
    assert shadow((0, "interpose,1,1A23"), (10, "track,A,occupied"), (10, f"step,{step}")) == totals


def test_a_clear_out_matches_a_step_out_of_the_area_and_is_never_extra(shadow):
    cleared = [(0, "interpose,3,1A23"), (1, "track,C,occupied"), (10, "track,C,clear")]
    assert shadow(*cleared, (12, "step,3,COUT 1A23")) == (1, 0, 0)
    assert shadow(*cleared) == (0, 0, 0)


def test_a_train_that_was_there_before_the_recording_began_is_known(shadow):
    assert shadow((10, "track,A,occupied"), (10, "step,1,2 1A23")) == (1, 0, 0)


def test_each_difference_can_be_listed(tmp_path):
    log = write_log(tmp_path / "log.csv", (10, "step,103,107 1A23"))
    missed, _ = json_rows("shadow", write_area(tmp_path / "nt", STEPS), log, "--differences")
    assert missed == {
        "time": "2026-03-02T08:00:10+00:00",
        "verdict": "missed",
        "row": 4,
        "from": "0103",
        "to": "0107",
        "description": "1A23",
    }
