"""Writes learnt rules as a table, and names raw bits by the parts that they play."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

from describer.commissioning.drafts import CLEAR_OUT, Draft, DraftRow, cell_name
from describer.commissioning.learner import Learner, LearntRule
from describer.commissioning.observations import BerthPath, Observations
from describer.commissioning.real_describer import TimedInput
from stepping_tables.bit_maps import Bit
from stepping_tables.names import STATES, Kind
from stepping_tables.steps.conditions import Test

# Stands in for a bit map when there is none. Every bit is a track, named for its place.
RAW_BITS: Final = tuple(
    Bit(address, bit, "track", f"{address:02X}:{bit}") for address in range(256) for bit in range(8)
)
_RAW_BIT_NAMED: Final = {bit.name: bit for bit in RAW_BITS}


def learn(heard: Iterable[TimedInput], *, raw: bool) -> Draft:
    """Drafts the table that would have made a recording's steps, with the evidence for each row.

    `raw` says that the inputs were read through `RAW_BITS`, and then a bit map is proposed too.
    """
    seen = Observations(heard)
    learnt = dict(Learner(seen, raw=raw).rules())
    bits = _proposed_map([rule for rules in learnt.values() for rule in rules]) if raw else {}
    rows = []
    for path in sorted(learnt):
        steps_seen = len(seen.steps[path])
        for rule in learnt[path]:
            row = _row(_with_proposed_names(rule, bits) if raw else rule)
            row.remarks = _remarks(rule, steps_seen)
            rows.append(row)
        if not learnt[path]:
            evidence = f"{steps_seen} seen, with no trigger to be found"
            remarks = {"confidence": "0", "evidence": evidence}
            rows.append(DraftRow(path.source, path.target, in_force=False, remarks=remarks))
    return Draft(rows, sorted(bits.values(), key=lambda bit: (bit.address, bit.bit)))


def _remarks(rule: LearntRule, steps_seen: int) -> dict[str, str]:
    evidence = f"makes {len(rule.made)} of {steps_seen} seen, and {rule.extra} extra"
    if rule.trigger:
        evidence += f"; the step came {rule.lag:+.1f} s from its trigger"
    return {"confidence": f"{rule.confidence:.2f}", "evidence": evidence}


def _with_proposed_names(rule: LearntRule, bits: dict[str, Bit]) -> LearntRule:
    """Restates a rule on raw bits in the kinds and names of the proposed map."""

    def renamed(test: Test) -> Test:
        if test.kind == "berth":
            return test
        bit = bits[test.name]
        state_when_set, state_when_unset = STATES[bit.kind]
        state = state_when_unset if test.state == "clear" else state_when_set
        return Test(bit.kind, bit.name, state)

    trigger = renamed(rule.trigger) if rule.trigger else None
    return rule._replace(trigger=trigger, conditions=tuple(map(renamed, rule.conditions)))


def _row(rule: LearntRule) -> DraftRow:
    """Writes a rule as cells. A condition goes in `when` only if no shorter cell can take it."""
    row = DraftRow(rule.path.source, rule.path.target)
    if trigger := rule.trigger:
        cell = cell_name(trigger.kind, trigger.name)
        if trigger.state != "occupied":
            cell += f" {trigger.state.upper()}"
        if trigger.kind == "track":
            row.track = cell
        else:
            row.signal = cell
    routes, signals, others = [], [], []
    for test in rule.conditions:
        name = cell_name(test.kind, test.name)
        if test.state == "set":
            routes.append(name)
        elif test.state == "off" and row.track:
            signals.append(name)
        else:
            others.append(f"{test.kind.upper()} {name} {test.state.upper()}")
    row.route = " AND ".join(routes)
    row.when = " AND ".join(others)
    if signals:
        row.signal = " AND ".join(signals)
    return row


def _proposed_map(rules: list[LearntRule]) -> dict[str, Bit]:
    """Guesses a kind and a name for each raw bit that the rules use. The keys are the raw names.

    A bit is named for the part that it plays in its busiest rule, as a trigger if it is ever one.
    """
    busiest = sorted(rules, key=lambda rule: (rule.path.target == CLEAR_OUT, -len(rule.made)))
    guesses: dict[str, tuple[Kind, str]] = {}
    for rule in busiest:
        if rule.trigger:
            guesses.setdefault(rule.trigger.name, _guess_trigger(rule.trigger, rule.path))
    for rule in busiest:
        for test in rule.conditions:
            if test.kind != "berth":
                guesses.setdefault(test.name, _guess_condition(test, rule.path, rules))
    uses: Counter[str] = Counter()
    bits = {}
    for raw_name, (kind, name) in guesses.items():
        uses[name] += 1
        suffix = f"/{uses[name]}" if uses[name] > 1 else ""
        raw_bit = _RAW_BIT_NAMED[raw_name]
        bits[raw_name] = Bit(raw_bit.address, raw_bit.bit, kind, name + suffix)
    return bits


def _guess_trigger(trigger: Test, path: BerthPath) -> tuple[Kind, str]:
    """Takes a bit that rises at a step for a track, and one that drops for the berth's signal."""
    if path.target == CLEAR_OUT:
        return "track", f"T{path.source}"
    if trigger.state == "occupied":
        return "track", f"T{path.target}"
    return "signal", f"S{path.source}"


def _guess_condition(test: Test, path: BerthPath, rules: list[LearntRule]) -> tuple[Kind, str]:
    """Takes a bit that all of a berth's rules need set for its signal, and others for routes."""
    from_same_berth = [rule for rule in rules if rule.path.source == path.source]
    if test.state == "occupied" and all(test in rule.conditions for rule in from_same_berth):
        return "signal", f"S{path.source}"
    return "route", f"R{path.source}-{path.target}".replace(" ", "")
