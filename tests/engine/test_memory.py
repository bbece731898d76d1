"""What the engine remembers beside the area's state."""

import msgspec

from describer import Engine
from describer.engine.memory import Memory
from describer.messages import inputs as i
from describer.messages.records import FrameHeard, Held
from tests.kit.areas import START
from tests.kit.engines import LINE
from tests.kit.tracked import arrive, line, passing, play


def test_the_last_500_broker_messages_are_remembered(box):
    b = box(LINE)
    for number in range(501):
        b.engine.apply(START, i.Written(FrameHeard(START, "NT", str(number))))
    b.restart()
    assert b.engine.memory.frames == {str(number): True for number in range(1, 501)}


def test_recalling_an_entry_applies_its_records_and_sets_the_clock():
    memory = Memory()
    memory.recall(START, [Held(START, "NT", "0001")])
    assert (memory.state.held, memory.clock) == ({"0001"}, START)


def test_a_snapshot_with_no_sightings_is_tracked_from_its_readings_and_still_verifies(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    stored = msgspec.to_builtins(b.engine.memory)
    del stored["sightings"]
    earlier = msgspec.convert(stored, Memory)
    assert earlier.agrees_with(b.engine.memory)
    b.engine = Engine(b.area, earlier)
    play(b, passing(2, dead="C"))
    assert b.berths == {"0003": "1A01"}
