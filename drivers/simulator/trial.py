"""Runs an area's table under simulated trains, and judges it after everything that it hears."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from describer.engine.engine import Engine
from describer.messages.records import Alarm
from drivers.simulator.discrepancies import discrepancies
from drivers.simulator.faults import Faults
from drivers.simulator.misplacements import Misplacements
from drivers.simulator.model import Layout
from drivers.simulator.railway import Railway
from stepping_tables.area import Area

_START = datetime(2026, 3, 2, tzinfo=UTC)


@dataclass
class TrialResult:
    """What happened in a trial. A table that is right gives no discrepancies."""

    journeys: int = 0
    moments_judged: int = 0
    records: Counter[str] = field(default_factory=Counter)  # by type
    rows_used: set[int] = field(default_factory=set)  # by their lines in the table
    alarms: list[Alarm] = field(default_factory=list)
    discrepancies: list[tuple[datetime, str]] = field(default_factory=list)
    # Those that put a description on another train, with no alarm that names it.
    unwarned: list[tuple[datetime, str]] = field(default_factory=list)


def run_trial(
    area: Area, layout: Layout, seed: int, faults: Faults, hours: float = 24
) -> TrialResult:
    """Runs the trains for some hours, comparing the berths with them after each moment."""
    trial = TrialResult()
    engine = Engine(area)
    railway = Railway(layout, _START, seed, faults)
    misplacements = Misplacements(railway, area.berths)
    for time, heard in railway.run_until(_START + timedelta(hours=hours)):
        raised = len(trial.alarms)
        for record in (record for given in heard for record in engine.apply(time, given)):
            trial.records[record.type] += 1
            if row := getattr(record, "row", None):
                trial.rows_used.add(row)
            if isinstance(record, Alarm):
                trial.alarms.append(record)
        trial.moments_judged += 1
        wrong = discrepancies(railway, area.berths, engine.memory.state)
        trial.discrepancies += [(time, sentence) for sentence in wrong]
        unwarned = misplacements.unwarned(time, engine.memory.state, trial.alarms[raised:])
        trial.unwarned += [(time, sentence) for sentence in unwarned]
    trial.journeys = railway.journeys_completed
    return trial
