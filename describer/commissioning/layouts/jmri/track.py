"""A network while it is being built, with the means to walk along it."""

from collections.abc import Collection, Iterator
from math import hypot
from typing import Final

from describer.commissioning.layouts.jmri.tables import Entry
from describer.commissioning.layouts.joined_nodes import JoinedNodes
from describer.commissioning.layouts.network import Node, Port, Stretch

# Among points, it takes this much plain line in one piece to hold a train.
STANDING_PIXELS: Final = 100
_SEARCH_WORK: Final = 10_000_000


class Track(JoinedNodes):
    """Nodes and stretches. A moving train is known by the port at which it is arriving."""

    def __init__(self) -> None:
        super().__init__()
        self.titles: dict[str, str] = {}  # what a note calls the piece that each node is part of
        self.stretch_at: dict[Port, Stretch] = {}
        # The mast, or else the heads, that govern a train which arrives at a port.
        self.posts: dict[Port, tuple[Entry, ...]] = {}

    @property
    def stretches(self) -> list[Stretch]:
        return [stretch for port, stretch in self.stretch_at.items() if port == stretch.one]

    @property
    def longest_search(self) -> int:
        """How many ports a search may visit: all of them, unless the layout is huge."""
        return _SEARCH_WORK // len(self.stretch_at)

    def add(self, node: Node, title: str) -> str:
        """Adds a node, and returns its id."""
        node_id = f"n{len(self.titles)}"
        self.nodes[node_id], self.titles[node_id] = node, title
        return node_id

    def join(self, one: Port, other: Port, block: str, *, hidden: bool = False) -> Stretch:
        self.stretch_at[one] = self.stretch_at[other] = Stretch(one, other, block, hidden)
        return self.stretch_at[one]

    def move_end(self, old: Port, new: Port) -> None:
        """Moves the end of a stretch to another port."""
        stretch = self.stretch_at[new] = self.stretch_at.pop(old)
        stretch.one, stretch.other = (new if p == old else p for p in (stretch.one, stretch.other))

    def split(self, arrival: Port) -> Port:
        """Puts a plain node halfway along a stretch, and returns where the train arrives at it."""
        (x, y), (across, down) = self.place(arrival), self.heading(arrival)
        node = Node("plain", x - across / 2, y - down / 2, sheet=self.nodes[arrival.node].sheet)
        first, second = self.ports(self.add(node, self.titles[arrival.node]))
        self.move_end(arrival, first)
        self.join(second, arrival, self.block_at(first))
        return first

    def remove(self, node_ids: Collection[str]) -> None:
        """Removes nodes that are joined to no others."""
        for node_id in node_ids:
            for port in self.ports(node_id):
                self.stretch_at.pop(port, None)
                self.posts.pop(port, None)
            del self.nodes[node_id]

    def far_end(self, port: Port) -> Port:
        stretch = self.stretch_at[port]
        return stretch.other if port == stretch.one else stretch.one

    def onward(self, arrival: Port) -> list[Port]:
        """Each port at which a train could arrive next."""
        return [self.far_end(port) for port in self.ways_out(arrival)]

    def along(self, departure: Port) -> Iterator[Port]:
        """Each arrival of a train that leaves by a port, as far as the plain line goes."""
        port = departure
        while True:
            yield (arrival := self.far_end(port))
            if self.nodes[arrival.node].kind != "plain":
                return
            if (port := self.ways_out(arrival)[0]) == departure:
                return

    def block_at(self, port: Port) -> str:
        return self.stretch_at[port].track

    def place(self, port: Port) -> tuple[float, float]:
        node = self.nodes[port.node]
        return node.x, node.y

    def heading(self, arrival: Port) -> tuple[float, float]:
        """How far across and down the panel a train has come, on the stretch at a port."""
        (x1, y1), (x2, y2) = self.place(self.far_end(arrival)), self.place(arrival)
        return x2 - x1, y2 - y1

    def pixels(self, port: Port) -> float:
        """The length of the stretch at a port."""
        return hypot(*self.heading(port))

    def rename_blocks(self, names: dict[str, str]) -> None:
        """Gives blocks new names. One that is not listed becomes undetected."""
        for stretch in self.stretches:
            stretch.track = names.get(stretch.track, "")
        for node in self.nodes.values():
            node.track = names.get(node.track, "")
            node.other_track = names.get(node.other_track, "")

    def blocks(self) -> list[str]:
        return list(dict.fromkeys(each.track for each in self.stretches if each.track))
