"""Follows a network's stretches through its plain nodes, from each junction or end to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from describer.commissioning.layouts.network import Network, Port, Stretch


class Step(NamedTuple):
    """A stretch, taken one way. A place in the source is the complex number x + yj."""

    stretch: Stretch
    start: Port
    end: Port
    start_at: complex
    end_at: complex

    @property
    def move(self) -> complex:
        return self.end_at - self.start_at

    @property
    def length(self) -> float:
        """How long the source draws it."""
        return 0 if self.stretch.hidden else abs(self.move)

    def backwards(self) -> "Step":
        return Step(self.stretch, self.end, self.start, self.end_at, self.start_at)


@dataclass(eq=False)
class Line:
    """Steps that follow on. If it has a connector at one end, it stops short of the port there."""

    steps: list[Step]
    start_connector: int | None = None
    end_connector: int | None = None

    @property
    def start(self) -> Port:
        return self.steps[0].start

    @property
    def end(self) -> Port:
        return self.steps[-1].end

    @property
    def length(self) -> float:
        return sum(step.length for step in self.steps)

    @property
    def is_hidden(self) -> bool:
        return any(step.stretch.hidden for step in self.steps)

    @property
    def heading(self) -> complex:
        """The way that it sets off in the source, as a number of size 1, or 0 if it has none."""
        return next((step.move / abs(step.move) for step in self.steps if step.move), 0j)

    def backwards(self) -> "Line":
        steps = [step.backwards() for step in reversed(self.steps)]
        return Line(steps, self.end_connector, self.start_connector)


def steps_of(network: Network) -> list[Step]:
    """Each stretch, from its one port to its other."""
    at = {name: complex(node.x, node.y) for name, node in network.nodes.items()}
    return [
        Step(stretch, stretch.one, stretch.other, at[stretch.one.node], at[stretch.other.node])
        for stretch in network.stretches
    ]


def lines_of(network: Network) -> Iterator[Line]:
    """Yields each line once. A ring with no junction starts and ends at one of its plain nodes."""
    nodes = network.nodes
    untaken: dict[Port, Step] = {}
    for step in steps_of(network):
        untaken[step.start], untaken[step.end] = step, step.backwards()
    for port in sorted(untaken, key=lambda port: nodes[port.node].kind == "plain"):
        steps = []
        while port in untaken:
            steps.append(step := untaken.pop(port))
            del untaken[step.end]
            if nodes[step.end.node].kind == "plain":
                port = Port(step.end.node, "b" if step.end.name == "a" else "a")
        if steps:
            yield Line(steps)
