"""Writes learnt rules as a table, and names raw bits by the parts that they play."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

from describer.commissioning.drafts import CLEAR_OUT, Draft, DraftRow, cell_name
from describer.commissioning.learner import Learner, Rule
from describer.commissioning.observations import Observations
from describer.commissioning.real_describer import Heard
from stepping_tables.bit_maps import Bit
from stepping_tables.names import STATES, Kind
from stepping_tables.steps.conditions import Test

# Stands for a bit map, when there is none.
RAW_BITS: Final = tuple(
    Bit(address, bit, "track", f"{address:02X}:{bit}") for address in range(256) for bit in range(8)
)


def learn(heard: Iterable[Heard], *, raw: bool) -> Draft:
    seen = Observations(heard)
    learnt = list(Learner(seen, raw=raw).rules())
    bits = _proposed_map([rule for _, rules in learnt for rule in rules]) if raw else {}

    def named(test: Test) -> Test:
        if test.kind == "berth" or not raw:
            return test
        bit = bits[test.name]
        return Test(bit.kind, bit.name, STATES[bit.kind][test.state == "clear"])

    rows = []
    for path, rules in sorted(learnt):
        total = len(seen.steps[path])
        for rule in rules:
            row = _row(
                rule, rule.trigger and named(rule.trigger), list(map(named, rule.conditions))
            )
            evidence = f"makes {len(rule.made)} of {total} seen, and {rule.extra} extra"
            if rule.trigger:
                evidence += f"; the step came {rule.lag:+.1f} s from its trigger"
            row.remarks = {"confidence": f"{rule.confidence:.2f}", "evidence": evidence}
            rows.append(row)
        if not rules:
            remarks = {"confidence": "0", "evidence": f"{total} seen, with no trigger to be found"}
            rows.append(DraftRow(*path, in_force=False, remarks=remarks))
    return Draft(rows, sorted(bits.values(), key=lambda bit: (bit.address, bit.bit)))


def _row(rule: Rule, trigger: Test | None, conditions: list[Test]) -> DraftRow:
    row = DraftRow(*rule.path)
    if trigger:
        bare = trigger.state == "occupied"
        cell = cell_name(trigger.name) + ("" if bare else f" {trigger.state.upper()}")
        row.track, row.signal = (cell, "") if trigger.kind == "track" else ("", cell)
    row.route = " AND ".join(cell_name(t.name) for t in conditions if t.state == "set")
    if row.track:
        row.signal = " AND ".join(cell_name(t.name) for t in conditions if t.state == "off")
    row.when = " AND ".join(
        f"{t.kind.upper()} {cell_name(t.name)} {t.state.upper()}"
        for t in conditions
        if t.state != "set" and not (row.track and t.state == "off")
    )
    return row


def _proposed_map(rules: list[Rule]) -> dict[str, Bit]:
    """A bit that rises at a step is a track, and one that drops is the berth's signal. One that
    tells a berth's steps apart is a route, and one that they all need is its signal too. Each is
    named for the berths of its busiest rule."""
    parts: dict[str, tuple[Kind, str]] = {}
    busiest = sorted(rules, key=lambda r: (r.path[1] == CLEAR_OUT, -len(r.made)))
    for rule in busiest:
        if trigger := rule.trigger:
            source, target = rule.path
            if target == CLEAR_OUT:
                parts.setdefault(trigger.name, ("track", f"T{source}"))
            elif trigger.state == "occupied":
                parts.setdefault(trigger.name, ("track", f"T{target}"))
            else:
                parts.setdefault(trigger.name, ("signal", f"S{source}"))
    for rule in busiest:
        for test in (test for test in rule.conditions if test.kind != "berth"):
            source = rule.path[0]
            rivals = [other for other in rules if other.path[0] == source]
            if test.state == "occupied" and all(test in other.conditions for other in rivals):
                parts.setdefault(test.name, ("signal", f"S{source}"))
            else:
                parts.setdefault(test.name, ("route", f"R{'-'.join(rule.path).replace(' ', '')}"))
    uses: Counter[str] = Counter()
    bits = {}
    for place, (kind, name) in parts.items():
        uses[name] += 1
        suffix = f"/{uses[name]}" if uses[name] > 1 else ""
        bits[place] = Bit(int(place[:2], 16), int(place[3]), kind, name + suffix)
    return bits
