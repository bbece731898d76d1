"""The berths and steps that another describer has reported, from which a panel is laid out."""

from typing import Final

from msgspec import Struct

from stepping_tables.names import OUTSIDE

# Of berths and steps together.
MOST_REMEMBERED: Final = 5000


class StepsSeen(Struct):
    """It is stored in snapshots, so field names may not change and new ones need defaults."""

    # Each berth -> how often a train has stepped from it to each other berth.
    counts: dict[str, dict[str, int]] = {}
    size: int = 0  # how many berths and steps that is
    additions: int = 0  # goes up with each new one, so that a layout can tell that it is stale

    def add(self, source: str, target: str = "") -> None:
        """Notes a step or, with no target, a berth that has been filled."""
        if self.size + 3 > MOST_REMEMBERED:
            self._forget_the_rarest()
        berths = [name for name in (source, target) if name and name not in OUTSIDE]
        for name in berths:
            if name not in self.counts:
                self.counts[name] = {}
                self._grow()
        if len(berths) == 2 and source != target:
            onward = self.counts[source]
            if target not in onward:
                self._grow()
            onward[target] = onward.get(target, 0) + 1

    def copy(self) -> dict[str, dict[str, int]]:
        return {name: dict(onward) for name, onward in self.counts.items()}

    def _grow(self) -> None:
        self.size += 1
        self.additions += 1

    def _forget_the_rarest(self) -> None:
        """Keeps the busiest steps that would half fill it, and only the berths that they join."""
        steps = [(n, a, b) for a, onward in self.counts.items() for b, n in onward.items()]
        self.counts, self.size = {}, 0
        for times, source, target in sorted(steps, key=lambda step: (-step[0], *step[1:])):
            if self.size >= MOST_REMEMBERED // 2:
                break
            self.add(source, target)
            self.counts[source][target] = times
