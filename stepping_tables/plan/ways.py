"""A way from one berth to the next, and what a row of the stepping table says of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from stepping_tables.diagrams.model import entry_signal
from stepping_tables.names import key_of
from stepping_tables.steps.conditions import AllOf, AnyOf, Condition, Test, tests_in
from stepping_tables.steps.rows import Row


@dataclass(frozen=True, slots=True, eq=False)
class Way:
    """What a train passes as a row moves its description. Inputs are named by their keys."""

    row: Row
    signal: str | None = None
    # In the order that a train occupies them, from the one that makes the step.
    tracks: tuple[str, ...] = ()
    is_drawn: bool = False  # if not, it may have more tracks than these
    # A train that has come this way must show on one of those tracks, for the drawing has no gap.
    is_whole: bool = False
    points: tuple[Test, ...] = ()
    routes: tuple[str, ...] = ()  # any one of them
    # For a row that waits for tracks to clear, those tracks.
    clears: tuple[str, ...] = ()
    # The row's conditions on berths, and those that are none of the above.
    berth_conditions: tuple[Condition, ...] = ()
    other_conditions: tuple[Condition, ...] = ()

    @property
    def source(self) -> str:
        return self.row.source

    @property
    def target(self) -> str:
        """The berth that it leads to. It is empty for a clear out."""
        return self.row.target

    @property
    def is_ripple(self) -> bool:
        """True if the description changes berth while its train stays where it is."""
        return not (self.tracks or self.clears or self.steps_on_signal)

    @property
    def steps_on_signal(self) -> bool:
        """True if it is the signal going back, and no track, that makes the step."""
        return any(test.kind == "signal" and test.state == "on" for test in self._trigger_tests)

    @property
    def needs_signal(self) -> bool:
        """True if the row itself names the signal, so that it is certainly reported."""
        return any(test.key == self.signal for test in self._trigger_tests) or (
            self.signal in self.row.guard_keys
        )

    @property
    def keys(self) -> Iterator[str]:
        """Every input that says whether a train has gone this way."""
        yield from (*self.tracks, *self.clears, *self.routes)
        yield from (test.key for test in self.points)
        if self.signal:
            yield self.signal

    @property
    def _trigger_tests(self) -> Iterator[Test]:
        return tests_in(self.row.trigger)


def ways_of_row(row: Row, signals: set[str]) -> list[Way]:
    """The ways that a row stands for: one for each alternative in its trigger.

    `signals` names the area's signals, so that a route can be traced to the one it starts from.
    """
    points: list[Test] = []
    routes: list[str] = []
    on_berths: list[Condition] = []
    others: list[Condition] = []
    signal = None
    for part in _parts(row.guard, AllOf):
        tested = {(test.kind, test.state) for test in tests_in(part)}
        if isinstance(part, Test) and part.kind == "points":
            points.append(part)
        elif isinstance(part, Test) and tested == {("signal", "off")} and row.trigger:
            signal = part.key
        elif tested == {("route", "set")} and row.trigger:
            routes += [test.key for test in tests_in(part)]
            name = entry_signal(next(tests_in(part)).name, signals)
            signal = signal or (key_of("signal", name) if name else None)
        elif {kind for kind, _ in tested} == {"berth"}:
            on_berths.append(part)
        else:
            others.append(part)
    triggers: list[Condition | None] = [*_parts(row.trigger, AnyOf)] or [None]
    return [
        Way(
            row,
            signal=next(iter(_keys(trigger, "on")), signal),
            # A ripple that waits for a track to be occupied follows a train that is moving.
            tracks=_keys(trigger or row.guard, "occupied"),
            points=tuple(points),
            routes=tuple(routes),
            clears=() if _keys(trigger, "occupied") else _keys(trigger, "clear"),
            berth_conditions=tuple(on_berths),
            other_conditions=tuple(others),
        )
        for trigger in triggers
    ]


def _parts(condition: Condition | None, join: type[AllOf] | type[AnyOf]) -> list[Condition]:
    """Takes a condition apart at its outermost ANDs, or ORs."""
    if isinstance(condition, join):
        return [piece for part in condition.parts for piece in _parts(part, join)]
    return [condition] if condition else []


def _keys(condition: Condition | None, state: str) -> tuple[str, ...]:
    """The keys of the tracks or signals that a condition tests for a state."""
    return tuple(
        test.key for test in tests_in(condition) if test.state == state and test.kind != "berth"
    )
