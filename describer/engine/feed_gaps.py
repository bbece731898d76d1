"""After a gap in a feed, marks the descriptions whose trains may have moved meanwhile."""

from collections import defaultdict
from collections.abc import Collection

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages.alarms import AlarmKind
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Action


def mark_doubtful(
    ledger: EngineContext, judge: ConditionEvaluator, alarms: Alarms, inputs: Collection[str] | None
) -> None:
    """`inputs` are those that were lost; None for all. A description is trusted only if a track
    that steps trains into its berth is occupied, and none that steps them out is."""
    area, state = ledger.area, ledger.state
    if area.settings.follows:
        if state.berths:
            message = "Steps were missed while the feed was lost, so any berth may be out of date"
            alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, area.id, None, message)
        return
    leaving: defaultdict[str, list[Test]] = defaultdict(list)
    entering: defaultdict[str, list[Test]] = defaultdict(list)
    for row in area.rows:
        if row.moves and row.source in state.berths:
            leaving[row.source] += tests_in(row.trigger)
        if row.action is Action.STEP and row.target in state.berths:
            entering[row.target] += tests_in(row.trigger)
    lost = area.inputs if inputs is None else set(inputs)
    for berth, occupant in list(state.berths.items()):
        if occupant.copy or berth in state.held or all(t.key not in lost for t in leaving[berth]):
            continue
        under = [test for test in entering[berth] if test.state == "occupied"]
        beyond = [test for test in leaving[berth] if test.state == "occupied"]
        if any(map(judge.holds, under)) and not any(map(judge.holds, beyond)):
            continue
        message = f"{occupant.description} may have left {berth} while the feed was lost: check it"
        alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, berth, berth, message, occupant.description)
