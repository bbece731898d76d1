"""Reads from a recording what the describer that made it did: the "real" describer."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.messages.commands import Cancel, Interpose, Queue
from describer.messages.inputs import Foreign, ForeignCancel, ForeignInterpose, ForeignStep, Input
from stepping_tables.names import MARKER, OUTSIDE

# A feed can report a signal this long after the step that it goes with.
WINDOW: Final = timedelta(seconds=6)
# The berths that a feed names for a step from outside the area, and for a step out of it.
INTO_AREA, OUT_OF_AREA = OUTSIDE

TimedInput = tuple[datetime, Input]


def as_foreign(heard: Iterable[TimedInput]) -> list[TimedInput]:
    """Returns the inputs, with each change of a berth given as the real describer's own.

    It starts with an interpose for each description that must have been there already.
    """
    events = [(time, _foreign(given)) for time, given in heard]
    if not events:
        return []
    start, _ = events[0]
    return [(start, interpose) for interpose in _already_in_berths(events)] + events


def apply_move(berths: dict[str, str], move: Foreign) -> None:
    """Makes a step, interpose or cancel in a mapping from berth to description."""
    if isinstance(move, ForeignStep):
        berths.pop(move.source, None)
        berths[move.target] = move.description
    elif isinstance(move, ForeignInterpose):
        berths[move.berth] = move.description
    else:
        berths.pop(move.berth, None)


def _foreign(given: Input) -> Input:
    """Turns a signaller's command, or a step into the area, into a foreign interpose or cancel."""
    if isinstance(given, Interpose | Queue):
        return ForeignInterpose(given.berth, given.description)
    if isinstance(given, Cancel):
        return ForeignCancel(given.berth, "")
    if isinstance(given, ForeignStep) and given.source == INTO_AREA:
        return ForeignInterpose(given.target, given.description)
    return given


def _already_in_berths(events: Sequence[TimedInput]) -> list[ForeignInterpose]:
    """Returns an interpose for each train that leaves a berth before any has entered it."""
    first: dict[str, str | None] = {}  # None for a berth that is first seen any other way
    for _, given in events:
        if isinstance(given, ForeignStep):
            first.setdefault(given.source, given.description)
            first.setdefault(given.target, None)
        elif isinstance(given, ForeignInterpose | ForeignCancel):
            first.setdefault(given.berth, None)
    return [ForeignInterpose(b, text) for b, text in first.items() if text and text != MARKER]
