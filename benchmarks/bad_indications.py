"""How well descriptions stay with their trains when the indications are bad.

Usage: python -m benchmarks.bad_indications [AREA LOG]

A clean run says where every train was. It is then run again under each kind of damage, with
recovery off and automatic. By default the clean run is a simulated day of the demo.
"""

import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import simpy

from describer.engine.engine import Engine
from describer.messages.inputs import Indication, Input, Scan
from describer.messages.records import Alarm, Record, Stepped
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from drivers.simulator.bad_indications import BadIndications
from drivers.simulator.faults import Faults
from drivers.simulator.interlocking import Process
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from stepping_tables.area import Area
from stepping_tables.loading import area_folder, load_area
from stepping_tables.names import MARKER

DAMAGE = {
    "one track in 200 does not operate": Faults(dead_track=1 / 200),
    "one route in 50 is not reported": Faults(lost_route=1 / 50),
    "one track in 200 flickers": Faults(flicker=1 / 200),
    "one track in 200 bobs for 4 to 12 s": Faults(long_bob=1 / 200),
    "a feed gap of 20 to 60 s each half hour": Faults(feed_gap=1),
    "a power cut of 5 to 30 s each half hour": Faults(power_cut=1),
}
SEEDS = range(5)
# A step, or an alarm about it, counts if it is this near the clean run's.
NEAR = timedelta(minutes=2)
# A berth is looked at this long after the clean run stepped a train into it.
SETTLED = timedelta(minutes=1)

Heard = list[tuple[datetime, Input]]


class Run:
    """What an area made of some inputs."""

    def __init__(self, area: Area, heard: Heard) -> None:
        engine = Engine(area)
        self.steps: list[Stepped] = []
        self.alarms: list[Alarm] = []
        self._times: list[datetime] = []
        self._berths: list[dict[str, str]] = []
        for time, given in heard:
            while (due := engine.next_tick) and due < time:
                self._note(engine, engine.tick(due))
            self._note(engine, engine.apply(time, given))

    def _note(self, engine: Engine, records: list[Record]) -> None:
        self.steps += [record for record in records if isinstance(record, Stepped)]
        self.alarms += [record for record in records if isinstance(record, Alarm)]
        if any(hasattr(record, "train") for record in records):
            self._times.append(engine.now)
            self._berths.append(engine.berths)

    def shown(self, berth: str, time: datetime) -> str | None:
        at = bisect_right(self._times, time)
        return self._berths[at - 1].get(berth) if at else None


def damaged(heard: Heard, faults: Faults, seed: int) -> Heard:
    """The same inputs, as they would be heard under these faults."""
    start, clock = heard[0][0], simpy.Environment()
    result: Heard = [heard[0]]

    def hear(indication: Indication) -> None:
        time = start + timedelta(seconds=round(clock.now, 3))
        last_time, last = result[-1]
        if isinstance(last, Scan) and last_time == time and len(result) > 1:
            last.indications.append(indication)
        else:
            result.append((time, Scan([indication])))

    def play() -> Process:
        for time, given in heard:
            yield clock.timeout(max((time - start).total_seconds() - clock.now, 0))
            if isinstance(given, Scan):
                for indication in given.indications:
                    damage.show(indication)
            else:
                result.append((time, given))

    damage = BadIndications(clock, seed, faults, hear)
    clock.run(clock.process(play()))
    return result


def score(clean: Run, run: Run) -> Counter[str]:
    """Counts journeys: all, those that went astray, those not warned of, and wrong steps."""
    made = defaultdict(list)
    for step in run.steps:
        made[step.description, step.to].append(step.time)
    counts: Counter[str] = Counter()
    for journey in _journeys(clean):
        missed = [
            step
            for step in journey
            if all(abs(time - step.time) > NEAR for time in made[step.description, step.to])
        ]
        counts["journeys"] += 1
        if journey[-1] in missed:
            near = (alarm for alarm in run.alarms if abs(alarm.time - missed[0].time) <= NEAR)
            counts["astray"] += 1
            counts["unwarned"] += all(missed[0].description not in each.message for each in near)
        for step in journey:
            is_still_there = clean.shown(step.to, step.time + SETTLED) == step.description
            shown = run.shown(step.to, step.time + SETTLED)
            counts["wrong"] += is_still_there and shown not in (step.description, MARKER, None)
    return counts


def _journeys(clean: Run) -> Iterator[list[Stepped]]:
    """The steps of each described train that has finished well before the end."""
    by_train = defaultdict(list)
    for step in clean.steps:
        by_train[step.train].append(step)
    end = clean.steps[-1].time - 2 * NEAR
    return (s for s in by_train.values() if s[0].description != MARKER and s[-1].time < end)


def clean_inputs(area: Area, log: str | None, seed: int) -> Heard:
    if log:
        events = read_recording(log, [area], RecordingReport(log, print))
        return [(event.time, event.given) for event in events]
    start = datetime(2026, 3, 2, tzinfo=UTC)
    railway = Railway(load_layout(area_folder("demo")), start, seed)
    moments = railway.run_until(start + timedelta(days=1))
    return [(time, given) for time, heard in moments for given in heard]


def one_seed(seed: int) -> dict[tuple[str, str], Counter[str]]:
    location, log = sys.argv[1:] or ("demo", None)
    area = load_area(location or "demo")
    areas = {
        mode: area.with_settings(replace(area.settings, recovery=mode))
        for mode in ("off", "automatic")
    }
    heard = clean_inputs(area, log, seed)
    clean = Run(areas["off"], heard)
    bad = {name: damaged(heard, faults, seed) for name, faults in DAMAGE.items()}
    return {
        (name, mode): score(clean, Run(each, bad[name]))
        for name in DAMAGE
        for mode, each in areas.items()
    }


def main() -> None:
    totals: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    with ProcessPoolExecutor() as pool:
        for scores in pool.map(one_seed, SEEDS):
            for key, counts in scores.items():
                totals[key].update(counts)
    for (name, mode), counts in totals.items():
        figures = ", ".join(f"{counts[what]:,} {what}" for what in ("astray", "wrong", "unwarned"))
        print(f"{name}, recovery {mode}: of {counts['journeys']:,} journeys, {figures}")


if __name__ == "__main__":
    main()
