"""However tangled the steps, every berth is drawn once and every step has its rails."""

from random import Random

import pytest

from stepping_tables.auto_layout.layout import lay_out
from stepping_tables.auto_layout.survey import Step, Survey
from stepping_tables.berths import Berth
from tests.kit.layouts import Panel, arrival

ODD_TRACKS = ["X", "UP MAIN", "A-B", "T/1", "[A]", "(B)", "@C", "É", "A:B", "<D>", "#1", "~E"]


def random_survey(seed):
    random = Random(seed)
    is_table = seed % 2
    spellings = ["{:04}", "{:04}", "A{:03}", "R{:03}", "L{}", "#{}-LONG.NAME_"]
    names = sorted(
        {
            random.choice(spellings).format(random.randrange(60))
            for _ in range(random.randint(2, 45))
        }
    )
    berths = {
        name: Berth(
            name,
            label=random.choice(["", "", "", 'The "bay"', "route 1 from 2"]),
            direction=random.choice([None, None, "up", "down"]),
            blind=random.random() < 0.05,
            role=random.choice([None] * 8 + ["entry", "exit"]),
        )
        for name in names
    }
    tracks = [f"T{number}" for number in range(random.randint(1, 40))] + ODD_TRACKS
    steps = []
    for _ in range(random.randint(0, 2 * len(names))):
        at = random.randrange(len(names))
        near = names[(at + random.choice([-3, -2, -1, 1, 2, 3, 17])) % len(names)]
        if near == names[at]:
            continue
        if not is_table:
            steps.append(Step(names[at], near, random.choice([1, 1, 5, 90])))
            continue
        over = tuple(random.sample(tracks, random.choice([0, 1, 1, 1, 2, 4])))
        steps.append(
            Step(
                names[at],
                random.choice([near] * 9 + [""]),
                tracks=over,
                signal=random.choice(["", names[at], "UP HOME"]),
                routes=(f"R{len(steps)}",) * random.randint(0, 1),
                points=random.choice([(), ((f"P{at}", "reverse"),), ((f"P{at}", "normal"),)]),
                is_ripple=not over and random.random() < 0.3,
                has_every_track=len(over) > 1,
            )
        )
    reporting = [
        arrival(step.source, step.target, f"P{n % 4}", platform=random.choice(["", "1", "UP BAY"]))
        for n, step in enumerate(steps)
        if step.target and random.random() < 0.2
    ]
    return Survey(berths, steps, reporting, {"UP HOME", *names[::2]})


def faults_of(survey):
    panel = Panel(lay_out(survey))
    shown = {name for name, berth in survey.berths.items() if not berth.blind}
    faults = panel.findings()
    faults += [f"{name} is drawn {panel.shown[name]}" for name in shown if panel.shown[name] != 1]
    faults += [f"{name} is blind" for name in panel.shown.keys() - shown]
    return faults + [
        f"no rails from {step.source} to {step.target}"
        for step in survey.steps
        if {step.source, step.target} <= shown and not panel.way(step.source, step.target)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_every_berth_and_step_of_a_random_tangle_is_drawn(seed):
    assert faults_of(random_survey(seed)) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_same_steps_always_give_the_same_picture(seed):
    assert lay_out(random_survey(seed)).text == lay_out(random_survey(seed)).text
