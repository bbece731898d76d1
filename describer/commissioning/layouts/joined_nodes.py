"""The walking that every reader does over its nodes, before they become a `Network`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Final

from describer.commissioning.layouts.network import PORTS, Node, NodeKind, Port

# The ports by which a train can leave a node, for each by which it can come in.
_WAYS_THROUGH: Final[dict[NodeKind, dict[str, tuple[str, ...]]]] = {
    "plain": {"a": ("b",), "b": ("a",)},
    "buffer": {"a": ()},
    "edge": {"a": ()},
    "points": {"toe": ("normal", "reverse"), "normal": ("toe",), "reverse": ("toe",)},
    "diamond": {"a": ("c",), "c": ("a",), "b": ("d",), "d": ("b",)},
}


class JoinedNodes(ABC):
    """Nodes by their ids. Each reader keeps the lines between them in its own way."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}

    @abstractmethod
    def far_end(self, port: Port) -> Port:
        """The port that a train comes to when it leaves by this one."""

    def ports(self, node: str) -> list[Port]:
        return [Port(node, name) for name in PORTS[self.nodes[node].kind]]

    def ways_out(self, arrival: Port) -> list[Port]:
        """The ports that a train can leave by when it comes in by this one, with normal first."""
        names = _WAYS_THROUGH[self.nodes[arrival.node].kind][arrival.name]
        return [Port(arrival.node, name) for name in names]

    def parts(self) -> Iterator[list[str]]:
        """Yields the nodes of each part of the railway that is joined to no other."""
        seen: set[str] = set()
        for first in self.nodes:
            if first in seen:
                continue
            seen.add(first)
            nodes = [first]
            for node in nodes:  # it grows as it is read
                for port in self.ports(node):
                    if (neighbour := self.far_end(port).node) not in seen:
                        seen.add(neighbour)
                        nodes.append(neighbour)
            yield nodes
