"""The steps that a followed area remembers, for its panel."""

import msgspec

from describer.engine import steps_seen
from describer.engine.memory import Memory
from describer.engine.steps_seen import StepsSeen
from describer.messages.inputs import ForeignInterpose, ForeignStep


def test_steps_and_interposes_are_remembered_but_not_the_outside(box):
    b = box(toml='mode = "follow"')
    for source, target in [("STIN", "0101"), ("0101", "0103"), ("0101", "0103"), ("0103", "COUT")]:
        b.do(ForeignStep(source, target, "1A23"))
    b.do(ForeignInterpose("LS01", "1A23"))
    assert b.engine.memory.steps_seen.counts == {"0101": {"0103": 2}, "0103": {}, "LS01": {}}
    assert b.engine.memory.steps_seen.additions == 4


def test_a_table_s_own_steps_are_not(box):
    b = box("1,3,KA")
    b.see("track KA clear")
    b.put("1 1A23")
    b.see("track KA occupied")
    assert (b.state.descriptions(), b.engine.memory.steps_seen) == ({"0003": "1A23"}, StepsSeen())


def test_when_it_is_full_the_rarest_steps_are_forgotten(monkeypatch):
    monkeypatch.setattr(steps_seen, "MOST_REMEMBERED", 20)
    seen = StepsSeen()
    for number in range(200):
        seen.add("MAIN", "LINE")
        seen.add(f"A{number}", f"B{number}")
        assert len(seen.counts) + sum(map(len, seen.counts.values())) == seen.size <= 20
    assert seen.counts["MAIN"] == {"LINE": 200}
    assert seen.counts["A199"] == {"B199": 1}


def test_a_snapshot_of_an_earlier_release_still_agrees_with_its_entries(box):
    b = box(toml='mode = "follow"')
    b.do(ForeignStep("0101", "0103", "1A23"))
    stored = msgspec.to_builtins(b.engine.memory)
    del stored["steps_seen"]
    assert msgspec.convert(stored, Memory).agrees_with(b.engine.memory.duplicate())
