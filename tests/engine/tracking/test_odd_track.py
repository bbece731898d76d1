"""Track that is laid out oddly, where trains that run properly must raise nothing."""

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
    box.see("track AA occupied", "track BA occupied", "track AB occupied", refresh=True)
    box.wait(30)
    box.see("track AB clear", "points 21 reverse", refresh=True)
    box.wait(30)
    assert box.see("track AB occupied") == ["2B02 0003>AC"]
