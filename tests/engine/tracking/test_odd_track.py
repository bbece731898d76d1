"""Track that is laid out oddly, where trains that run properly must raise nothing."""

from itertools import pairwise

import pytest

from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.trial import run_trial
from tests.kit.areas import Box
from tests.kit.drawn import derived_area

PICTURES = {
    "a siding with no track circuit, which trains come back out of": r"""
          1>          (21)
-AA--------:-AB--:-AC--+--:----------|
           <2           \
                         -:-SB-------|
""",
    "a dead end that ends with no track circuit": """
          1>
-AA--------:-AB--:-AC--:----------|
           <2
""",
    "the same, worked by boards": """
         ~1>
-AA--------:-AB--:-AC--:----------|
           <~2
""",
    "a dead end with no track circuit half way along": """
          1>
-AA--------:-AB--:-----:---AC-----|
           <2
""",
    "a way in with no track circuit half way along": """
                    3>
-AA--:-----:--AC-----:---AD-----
""",
    "a platform with two track circuits": """
          1>
-AA--------:-AB-:[0002]-PA-:---PB----|
           <4   <2
""",
    "a single line, which trains leave by while others are expected": """
            1>
-AA---[0001]:-AB-----:----PA---------|
            <4       <2
""",
    "a way in over a track that a board also leads on to": """
                        ~3>
-AA-------:------AB-------:---AC-----:--PA-----|
          <~2             <~4        <~6
""",
    "a way out that takes over a minute, while a train waits to come in": """
           1>
|--AA-------:-AB-:-AC-:-AD-:-AE-:-AF-:-AG-:--AH---
            <2                            <4
""",
    "a way that comes back to the track that it started from": """
          1>          3>                 5>
-AA--------:-AB--------:-AC-:-AB-:-AD-----:-AE------
""",
}


@pytest.mark.parametrize("picture", PICTURES.values(), ids=PICTURES)
def test_no_alarm_is_raised(tmp_path, picture):
    area = derived_area(tmp_path, picture)
    judged = run_trial(area, load_layout(tmp_path, area), 1, Faults(), hours=1)
    assert (judged.discrepancies, [alarm.message for alarm in judged.alarms]) == ([], [])
    assert judged.journeys > 2


def test_a_train_that_has_waited_at_a_board_is_not_taken_for_one_at_a_signal(tmp_path):
    picture = r"""
     1>  (21)
-AA---:-AB-+--:-AC--
    ~3>   /
-BA---:---
"""
    derived_area(tmp_path, picture)
    box = Box(tmp_path)
    box.put("0001 1A01", "0003 2B02")
    box.see("track AA occupied", "track BA occupied", "track AC occupied", refresh=True)
    for change in ("track AB occupied", "track AB clear", "points 21 reverse"):
        box.wait(150)
        box.see(change)
    assert box.see("track AB occupied") == ["2B02 0003>AC"]


def test_a_train_that_is_slow_to_leave_is_not_taken_for_one_that_is_expected(tmp_path):
    picture = """
           1>
|--AA-------:-AB-:-AC-:--AD---
            <2        <4
"""
    derived_area(tmp_path, picture)
    box = Box(tmp_path)
    box.put("0001 1A01", "0004 2B02")
    box.see("track AA occupied", refresh=True)
    box.see("signal 1 off")
    heard = []
    for behind, ahead in pairwise(("AA", "AB", "AC", "AD")):
        heard += box.see(f"track {ahead} occupied") + box.see("signal 1 on") + box.wait(10)
        heard += box.see(f"track {behind} clear") + box.wait(70)
    heard += box.see("track AD clear") + box.wait(10)
    assert heard == ["1A01 0001>AD", "1A01 AD>"]


def test_a_train_that_sets_back_out_of_an_undetected_siding_is_not_taken_for_another(tmp_path):
    picture = r"""
          1>          (21)          3>
-AA--------:-AB--:-AC--+--:-AD-------:-AE---
           <2           \
                         -:----------|
"""
    plan = derived_area(tmp_path, picture).plan
    [into_siding], [into_main] = plan.ways_into["SDG1"], plan.ways_into["0003"]
    assert plan.leaves_back_over(into_siding, "track AC")
    assert not plan.leaves_back_over(into_main, "track AD")


def test_a_train_that_is_expected_may_be_on_any_track_from_the_edge_to_its_signal(tmp_path):
    plan = derived_area(tmp_path, "                   3>\n-AA--:-AB--:--AC----:---AD-----").plan
    assert plan.standing["0003"] == ("track AA", "track AB", "track AC")


def test_a_train_cannot_hide_on_undetected_line_that_it_passed_before_it_was_seen(tmp_path):
    plan = derived_area(tmp_path, "                   3>\n-----:-AB--:--AC----:---AD-----").plan
    assert plan.whole_entries == {"0003"}


def test_a_step_is_not_taken_to_go_the_long_way_round(tmp_path):
    picture = """
                  1>              3>
@A--AD--:-AA-[0001]:--AB--[0003]---:-AC-@A
"""
    plan = derived_area(tmp_path, picture).plan
    assert plan.standing["0001"] == ("track AA",)
