"""What a recording says of the describer that made it."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.messages.commands import Cancel, Interpose, Queue
from describer.messages.inputs import Foreign, ForeignCancel, ForeignInterpose, ForeignStep, Input
from stepping_tables.names import MARKER

# A feed can report a signal this long after the step that it goes with.
WINDOW: Final = timedelta(seconds=6)
OUT_OF_AREA: Final = "COUT"

Heard = tuple[datetime, Input]


def as_foreign(heard: Iterable[Heard]) -> list[Heard]:
    """Each change of a berth as the other describer's, after the berths as they began."""
    events = [(time, _foreign(given)) for time, given in heard]
    return [(events[0][0], each) for each in _opening(events)] + events


def follow(berths: dict[str, str], move: Foreign) -> None:
    if isinstance(move, ForeignStep):
        berths.pop(move.source, None)
        berths[move.target] = move.description
    elif isinstance(move, ForeignInterpose):
        berths[move.berth] = move.description
    else:
        berths.pop(move.berth, None)


def _foreign(given: Input) -> Input:
    if isinstance(given, Interpose | Queue):
        return ForeignInterpose(given.berth, given.description)
    if isinstance(given, Cancel):
        return ForeignCancel(given.berth, "")
    if isinstance(given, ForeignStep) and given.source == "STIN":
        return ForeignInterpose(given.target, given.description)
    return given


def _opening(events: Sequence[Heard]) -> list[ForeignInterpose]:
    """A train that leaves a berth before any has entered it was there from the start."""
    first: dict[str, str | None] = {}
    for _, given in events:
        if isinstance(given, ForeignStep):
            first.setdefault(given.source, given.description)
            first.setdefault(given.target, None)
        elif isinstance(given, ForeignInterpose | ForeignCancel):
            first.setdefault(given.berth, None)
    return [ForeignInterpose(b, text) for b, text in first.items() if text and text != MARKER]
