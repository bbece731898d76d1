"""Decides which set of points each name in brackets belongs to."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from stepping_tables.diagrams.rails import Spot
from stepping_tables.diagrams.sketch import Name


class Slot(NamedTuple):
    """A place for one name: a set of points, or one side of a diamond, which makes it a slip."""

    spot: Spot
    slip_row: int | None = None  # the row above or below the diamond


def match_names(names: Sequence[Name], points: set[Spot], diamonds: set[Spot]) -> dict[Name, Slot]:
    """Gives as many names as it can a place each.

    Names in reading order take the nearest free points. Where that would leave one out, or a slip
    is near, the closest pairs are made first and names move aside for each other. Last, a name that
    is one column too far away takes the only place that it can have.
    """
    near = {name: _slots_near(name, points, diamonds, reach=1) for name in names}
    owners: dict[Slot, Name] = {}
    for group in _rivals(near):
        claims = _first_come((name, slot) for name in group for slot in near[name])
        if len(claims) < len(group) or any(s.slip_row is not None for n in group for s in near[n]):
            pairs = [(name, slot) for name in group for slot in near[name]]
            claims = _first_come(sorted(pairs, key=lambda pair: _distance(*pair)))
        owners |= claims
    stuck: set[Slot] = set()
    for name in _left_out(names, owners):
        _move_aside(name, near, owners, stuck)
    for name in _left_out(names, owners):
        further = _slots_near(name, points, set(), reach=2)
        further = further or _slots_near(name, set(), diamonds, reach=2)
        if sum(slot not in owners for slot in further) <= 1:
            near[name] = further
            _move_aside(name, near, owners, stuck)
    return {name: slot for slot, name in owners.items()}


def _slots_near(name: Name, points: set[Spot], diamonds: set[Spot], reach: int) -> list[Slot]:
    """The places in the rows above and below, within `reach` of its brackets, nearest first."""
    slots = [
        Slot((x, y), None if (x, y) in points else name.y)
        for x in range(name.x - reach, name.x + name.width + reach)
        for y in (name.y - 1, name.y + 1)
        if (x, y) in points or (x, y) in diamonds
    ]
    return sorted(slots, key=lambda slot: _distance(name, slot))


def _distance(name: Name, slot: Slot) -> float:
    return abs(slot.spot[0] - (name.x + (name.width - 1) / 2))


def _rivals(near: Mapping[Name, list[Slot]]) -> Iterable[list[Name]]:
    """Groups the names that could take each other's places. Each group is in reading order."""
    wanting = defaultdict(list)
    for name, slots in near.items():
        for slot in slots:
            wanting[slot].append(name)
    seen: set[Name] = set()
    for first in near:
        group = [] if first in seen else [first]
        seen.add(first)
        for name in group:
            rivals = {rival for slot in near[name] for rival in wanting[slot]} - seen
            seen |= rivals
            group += rivals
        yield sorted(group, key=lambda name: (name.y, name.x))


def _first_come(pairs: Iterable[tuple[Name, Slot]]) -> dict[Slot, Name]:
    owners: dict[Slot, Name] = {}
    placed = set()
    for name, slot in pairs:
        if slot not in owners and name not in placed:
            owners[slot] = name
            placed.add(name)
    return owners


def _left_out(names: Sequence[Name], owners: Mapping[Slot, Name]) -> list[Name]:
    placed = set(owners.values())
    return [name for name in names if name not in placed]


def _move_aside(
    name: Name, near: Mapping[Name, list[Slot]], owners: dict[Slot, Name], stuck: set[Slot]
) -> None:
    """Places a name by moving the fewest others. `stuck` gathers places that cannot be freed."""
    # A place -> the one that its new owner would leave.
    left: dict[Slot, Slot | None] = {slot: None for slot in near[name] if slot not in stuck}
    queue = deque(left)
    while queue:
        slot = queue.popleft()
        if slot not in owners:
            while (before := left[slot]) is not None:
                owners[slot], slot = owners[before], before
            owners[slot] = name
            return
        onward = [other for other in near[owners[slot]] if other not in left and other not in stuck]
        left |= dict.fromkeys(onward, slot)
        queue += onward
    stuck.update(left)
