"""Adds stop boards where a layout has too few signals for descriptions to follow its trains.

A board stands where a train leaves one track for another. It is added:

1. in a part with no signals, at the ends of each block that a train can stand in;
2. at the way out of a dead end that has its own block;
3. on a circuit, until that has three signals or boards in each direction. With fewer, the berth
   ahead of a train would be the one that it has just left.

One also stands before points that nothing reports: see `unreported_points`.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Final

from describer.commissioning.layouts.jmri.inputs import Inputs
from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import compass_point
from describer.commissioning.layouts.jmri.track import STANDING_PIXELS, Track
from describer.commissioning.layouts.jmri.unreported_points import make_waits
from describer.commissioning.layouts.network import Port, Signal
from stepping_tables.names import berths_named_after

FEWEST_ON_A_CIRCUIT: Final = 3
# Between two signals there may be this many ends of blocks before boards are added.
_MOST_UNSIGNALLED_ENDS: Final = 2
_LEAST_SHARE_STANDING: Final = 0.25


def add_boards(track: Track, signals: list[Signal], inputs: Inputs, notes: Notes) -> list[Signal]:
    """Returns the boards that the track needs besides its signals."""
    names = {signal.port: signal.name for signal in signals}
    siting = _Siting(track, set(names))
    boards = []
    for port in siting.sites():
        block = track.block_at(port)
        like = f"{berths_named_after([block])[block]}-{compass_point(*track.heading(port))}"
        names[port] = inputs.new_name("signal", like)
        boards.append(Signal(names[port], port, is_board=True))
        notes.add(Note.BOARD, names[port])
    for port, name in names.items():
        if siting.is_on_short_circuit(port):
            notes.add(Note.SHORT_CIRCUIT, name)
    return boards


class _Siting:
    """Chooses where boards stand."""

    def __init__(self, track: Track, signals: set[Port]) -> None:
        self._track = track
        self._waits = make_waits(track)
        self._signalled = {port.node for port in signals}
        self._posts = set(signals)
        self._ends = [port for port in track.stretch_at if self._is_block_end(port)]
        standing = _standing_blocks(track)
        self._standing_ends = {end for end in self._ends if track.block_at(end) in standing}

    def sites(self) -> Iterator[Port]:
        dead_ends = self._dead_end_exits()
        rules: list[Callable[[Port], bool]] = [
            lambda end: end in self._standing_ends and self._is_unsignalled(end),
            lambda end: end in dead_ends,
            lambda end: end in self._standing_ends and self.is_on_short_circuit(end),
            self.is_on_short_circuit,
        ]
        free = [end for end in self._ends if not self._has_signal(end)]
        free = [end for end in free if end not in self._waits.kept_clear]
        self._posts.update(self._waits.boards)
        yield from self._waits.boards
        for is_needed in rules:
            for end in free:
                if end not in self._posts and is_needed(end):
                    self._posts.add(end)
                    yield end

    def is_on_short_circuit(self, start: Port) -> bool:
        posts = self._fewest(start, self._posts, FEWEST_ON_A_CIRCUIT, lambda port: port == start)
        return posts + (start in self._posts) < FEWEST_ON_A_CIRCUIT

    def _is_block_end(self, port: Port) -> bool:
        """Whether a train here is leaving a track, and can go on to a different one."""
        track, block = self._track, self._track.block_at(port)
        if not block or track.nodes[port.node].kind != "plain":
            return False
        ahead = track.onward(port)
        seen = set(ahead)
        for arrival in ahead:
            if track.block_at(arrival) not in ("", block):
                return True
            if not track.block_at(arrival) and len(seen) < track.longest_search:
                ahead += [each for each in track.onward(arrival) if each not in seen]
                seen.update(track.onward(arrival))
        return False

    def _has_signal(self, end: Port) -> bool:
        """Whether a signal already steps the trains that leave a block here."""
        track, block = self._track, self._track.block_at(end)
        for arrival in track.along(end):
            if track.block_at(arrival) != block:
                break
            if any(
                p in self._posts and track.block_at(p) == block for p in track.ways_out(arrival)
            ):
                return True
        for arrival in track.along(*track.ways_out(end)):
            if track.block_at(arrival):
                break
            if arrival in self._posts:
                return True
        return end in self._posts

    def _is_unsignalled(self, end: Port) -> bool:
        """Whether this is far from signals. One that faces the other way counts as well."""
        if end.node in self._signalled:
            return False

        def is_signal(port: Port) -> bool:
            return port.node in self._signalled

        def is_signal_or_last(port: Port) -> bool:
            return is_signal(port) or not self._track.ways_out(port)

        sides, most = self._track.ports(end.node), _MOST_UNSIGNALLED_ENDS
        near = [self._fewest(side, self._standing_ends, most, is_signal) for side in sides]
        last = [self._fewest(side, self._standing_ends, most, is_signal_or_last) for side in sides]
        return min(near[0] + last[1], near[1] + last[0]) >= most

    def _fewest(
        self, start: Port, counted: set[Port], most: int, is_goal: Callable[[Port], bool]
    ) -> int:
        """The fewest of `counted` that a train passes on its way to a goal, up to `most`."""
        queue = deque((port, 0) for port in self._track.onward(start))
        seen: set[Port] = set()
        while queue and len(seen) < self._track.longest_search:
            port, passed = queue.popleft()
            if passed >= most or is_goal(port):
                return passed
            if port not in seen:
                seen.add(port)
                if port in counted:
                    queue.extend((each, passed + 1) for each in self._track.onward(port))
                else:
                    queue.extendleft((each, passed) for each in self._track.onward(port))
        return most

    def _dead_end_exits(self) -> set[Port]:
        """The way out of each siding, or fan of sidings, that is a block of its own."""
        track = self._track
        ends: dict[str, list[Port]] = {}
        for end in self._ends:
            ends.setdefault(track.block_at(end), []).append(end)
        exits: set[Port] = set()
        for buffer in (each for each, node in track.nodes.items() if node.kind == "buffer"):
            line = [port for port in track.along(Port(buffer, "a")) if track.block_at(port)]
            own = ends.get(track.block_at(line[0]), []) if line else []
            exits.update(own if len(own) == 1 else set(line).intersection(own))
        return exits


def _standing_blocks(track: Track) -> set[str]:
    """The blocks that are more than pointwork."""
    standing = set(track.blocks())
    for node in track.nodes.values():
        standing -= {node.track, node.other_track}
    for port in track.stretch_at:
        block = track.block_at(port)
        is_plain = track.nodes[port.node].kind == "plain"
        if block in standing or (is_plain and track.block_at(*track.ways_out(port)) == block):
            continue
        pixels = 0.0
        for arrival in track.along(port):
            if track.block_at(arrival) != block:
                break
            pixels += track.pixels(arrival)
        if pixels >= STANDING_PIXELS:
            standing.add(block)
    # On a panel that is drawn very small, nearly every block looks like pointwork.
    blocks = set(track.blocks())
    return standing if len(standing) >= _LEAST_SHARE_STANDING * len(blocks) else blocks
