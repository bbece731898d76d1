"""Adds the steps that are seldom seen, so that they do not pull the busy lines out of shape.

Some are real crossovers. Others are a signaller moving a description from one end of the area to
the other. Only where their berths are, once the rest is laid out, can tell the two apart.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Final

from stepping_tables.auto_layout.columns import Part
from stepping_tables.auto_layout.joins import Joins
from stepping_tables.auto_layout.sections import Sections
from stepping_tables.auto_layout.survey import Step, Survey

# A step is rare if other steps bring each of its berths this many times its own trains.
_RARER: Final = 8
# Berths that are within this many slots may be joined by a crossover.
_NEAR: Final = 6


def without_rare_steps(survey: Survey) -> tuple[Survey, list[Step]]:
    """The survey of the other steps, and the rare ones."""
    busiest: Counter[str] = Counter()
    for step in survey.steps:
        for name in (step.source, step.target):
            busiest[name] = max(busiest[name], step.times_seen)
    usual: list[Step] = []
    rare: list[Step] = []
    for step in survey.steps:
        is_rare = 0 < step.times_seen * _RARER <= min(busiest[step.source], busiest[step.target])
        (rare if is_rare else usual).append(step)
    return replace(survey, steps=usual), rare


def add_rare_steps(
    steps: Iterable[Step], sections: Sections, parts: Iterable[Part], joins: Joins
) -> None:
    """Gives each a crossover if its berths are near, and else a pair of connectors."""
    part_of = {each: part for part in parts for line in part.lines for each in line.sections}
    for step in steps:
        left, right = sections.of_berth[step.source], sections.of_berth[step.target]
        part = part_of[left]
        if part.line_of[left] is part.line_of[right]:
            continue  # the line itself will do
        is_near = part is part_of[right] and abs(part.slots[left] - part.slots[right]) <= _NEAR
        if is_near and part.slots[left] != part.slots[right]:
            runs_left = part.slots[left] > part.slots[right]
        else:
            runs_left = left.traffic == {"left"}
        joins.add(step, *((right, left) if runs_left else (left, right)), is_cut=not is_near)
