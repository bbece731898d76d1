"""Compiled conditions.

NOT is pushed down to the tests as a condition is parsed (NOT OCCUPIED becomes CLEAR), so a
condition is only ever tests joined by AND and OR. An unknown input fails every test, and so no
condition on it can hold, even under NOT.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from sys import intern

from stepping_tables.names import key_of, opposite


@dataclass(frozen=True, slots=True)
class Test:
    """The simplest condition: that one input or berth is in one state."""

    kind: str
    name: str
    state: str
    key: str = field(init=False, compare=False)

    def __post_init__(self) -> None:
        # Interned, so that the engine compares them without fetching their text from memory.
        object.__setattr__(self, "key", intern(key_of(self.kind, self.name)))
        object.__setattr__(self, "state", intern(self.state))

    def __str__(self) -> str:
        return f"{self.kind} {self.name} {self.state}".upper()


@dataclass(frozen=True, slots=True)
class AllOf:
    """Conditions joined by AND."""

    parts: tuple["Condition", ...]

    def __str__(self) -> str:
        return "(" + " AND ".join(map(str, self.parts)) + ")"


@dataclass(frozen=True, slots=True)
class AnyOf:
    """Conditions joined by OR."""

    parts: tuple["Condition", ...]

    def __str__(self) -> str:
        return "(" + " OR ".join(map(str, self.parts)) + ")"


Condition = Test | AllOf | AnyOf


def joined(join: type[AllOf] | type[AnyOf], parts: Iterable[Condition]) -> Condition:
    """Joins conditions by AND or OR. A single condition is returned as it is."""
    parts = tuple(parts)
    return parts[0] if len(parts) == 1 else join(parts)


def negated(condition: Condition) -> Condition:
    """The opposite of a condition, with every test reversed and AND and OR exchanged."""
    if isinstance(condition, Test):
        return Test(condition.kind, condition.name, opposite(condition.kind, condition.state))
    join = AnyOf if isinstance(condition, AllOf) else AllOf
    return join(tuple(map(negated, condition.parts)))


def tests_in(condition: Condition | None) -> Iterator[Test]:
    """Yields every test in a condition, from left to right."""
    if isinstance(condition, Test):
        yield condition
    elif condition is not None:
        for part in condition.parts:
            yield from tests_in(part)
