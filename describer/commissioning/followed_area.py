"""Gathers from a recording the steps of another describer, for an area that is to follow it."""

from collections.abc import Iterable

from describer.commissioning.real_describer import TimedInput, as_foreign
from describer.engine.steps_seen import StepsSeen
from describer.messages.inputs import ForeignInterpose, ForeignStep


def steps_seen_in(heard: Iterable[TimedInput]) -> StepsSeen:
    """The berths and steps that an area would have learnt, had it followed the recording live."""
    seen = StepsSeen()
    for _, given in as_foreign(heard):
        if isinstance(given, ForeignStep):
            seen.add(given.source, given.target)
        elif isinstance(given, ForeignInterpose):
            seen.add(given.berth)
    return seen
