"""One seeded run: rounds of faults, each of which is then judged."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Final

from benchmarks.whole_service import judge
from benchmarks.whole_service.faults import FAULTS
from benchmarks.whole_service.site import Site
from benchmarks.whole_service.virtual_time import VirtualLoop
from describer.messages.commands import Acknowledge

ROUNDS: Final = 8
MOST_FAULTS_IN_A_ROUND: Final = 6

_ROUND_SECONDS: Final = 60  # in which its faults begin
_DURATIONS_SECONDS: Final = (0.5, 3, 10, 40, 90)  # a fault lasts for up to one of these
_CALM_SECONDS: Final = 15  # with trains running, after the last is mended
_HALT_SECONDS: Final = 20  # with none running, before the judging


@dataclass
class Result:
    """What happened in a run. It has passed if there are no `failures`."""

    faults: Counter[str] = field(default_factory=Counter)
    # How many were judged "right", "named" in an alarm, "wiped" by a restore, or "silent".
    descriptions: Counter[str] = field(default_factory=Counter)
    journeys: int = 0
    repeats: int = 0  # of requests that may have been taken
    failures: list[str] = field(default_factory=list)


def run(seed: int, home: Path, faults: Sequence[str] = tuple(FAULTS)) -> Result:
    """Runs the rounds with these kinds of fault, keeping the boxes' files in `home`."""
    random, result = Random(seed), Result()
    loop = VirtualLoop(Random(seed))
    loop.set_exception_handler(lambda _, fault: result.failures.append(repr(fault)))
    with asyncio.Runner(loop_factory=lambda: loop) as runner, loop.as_monotonic_clock():
        site = Site(home, random, loop)
        with site.standing_in():
            runner.run(_run(site, faults, result))
    return result


async def _run(site: Site, faults: Sequence[str], result: Result) -> None:
    for box in site.boxes.values():
        await box.start()
    async with asyncio.TaskGroup() as tasks:
        going = tasks.create_task(site.keep_going())
        await asyncio.sleep(_CALM_SECONDS)
        for box in site.boxes.values():
            site.back_up(box)
        for number in range(1, ROUNDS + 1):
            struck = await _strike(site, faults)
            result.faults.update(struck)
            failures = await _judge(site, result.descriptions)
            result.failures += [f"round {number} ({', '.join(struck)}): {f}" for f in failures]
        going.cancel()
    for box in site.boxes.values():
        await box.stop(kill=False)
        result.failures += judge.damage_in(box)
    result.journeys = site.railway.journeys
    callers = [*site.signallers.values(), *(p.caller for p in site.programs.values())]
    result.repeats = sum(caller.repeats for caller in callers)


async def _strike(site: Site, faults: Sequence[str]) -> list[str]:
    """Runs the trains under some faults, and then halts them. Gives the faults' names."""
    random, boxes = site.random, list(site.boxes.values())
    names = random.choices(faults, k=random.randint(1, MOST_FAULTS_IN_A_ROUND)) if faults else []
    site.restores.clear()
    site.railway.moving.set()

    async def later(name: str) -> None:
        await asyncio.sleep(random.uniform(0, _ROUND_SECONDS))
        seconds = random.uniform(0, random.choice(_DURATIONS_SECONDS))
        await FAULTS[name](site, random.choice(boxes), seconds)

    async def back_up() -> None:
        await asyncio.sleep(random.uniform(0, _ROUND_SECONDS))
        async with (box := random.choice(boxes)).lock:
            site.back_up(box)

    await asyncio.gather(asyncio.sleep(_ROUND_SECONDS), back_up(), *map(later, names))
    await asyncio.sleep(_CALM_SECONDS)
    site.railway.moving.clear()
    await asyncio.sleep(_HALT_SECONDS)
    return names


async def _judge(site: Site, counts: Counter[str]) -> list[str]:
    """Judges every description, puts the panels right, and gives what was not as it must be."""
    boxes = site.boxes.values()
    if broken := [fault for box in boxes for fault in judge.still_broken(box)]:
        return broken
    astray = {text: how for box in boxes for text, how in judge.astray(site, box).items()}
    named, failures = judge.named(site), []
    counts["right"] += sum(train.description not in astray for train in site.railway.trains)
    for text, how in astray.items():
        if text in named:
            counts["named"] += 1
        elif text in site.wiped():
            counts["wiped"] += 1
        else:
            counts["silent"] += 1
            failures.append(f"no alarm names {text}: {how}")
    if astray or any(box.state.doubts for box in boxes):
        await judge.put_right(site)
        wrong = [how for box in boxes for how in judge.astray(site, box).values()]
        failures += [f"it could not be put right: {how}" for how in wrong]
    for signaller in site.signallers.values():
        await signaller.send(Acknowledge())
    return failures
