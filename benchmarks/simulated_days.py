"""Checks that every description stays with its train, over many simulated days.

Usage: python -m benchmarks.simulated_days [DAYS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.trial import TrialResult, run_trial
from stepping_tables.loading import area_folder, load_area


def day(seed: int) -> TrialResult:
    return run_trial(load_area("demo"), load_layout(area_folder("demo")), seed, Faults(bobbing=0.2))


def main() -> int:
    with ProcessPoolExecutor() as pool:
        days = list(pool.map(day, range(int(sys.argv[1]) if sys.argv[1:] else 100)))
    wrong = sum(len(trial.discrepancies) for trial in days)
    print(
        f"{len(days)} days, {sum(trial.journeys for trial in days):,} journeys "
        f"(fewest in a day {min(trial.journeys for trial in days)}), "
        f"{sum(trial.records['step'] for trial in days):,} steps, "
        f"{sum(trial.moments_judged for trial in days):,} moments judged: "
        f"{wrong} discrepancies, {sum(len(trial.alarms) for trial in days)} alarms"
    )
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
