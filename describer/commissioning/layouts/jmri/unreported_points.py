"""Finds where a description must wait for its train to show which way it has gone.

A description steps to the next signal as its train enters a block. If the way there depends on
points that nothing reports, that step cannot be chosen. So a stop board goes just before the
points, and the next track that the train occupies tells where it went.
"""

from typing import NamedTuple

from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.network import Port


class Waits(NamedTuple):
    """The places for those boards, and the places beyond them where none may stand."""

    boards: list[Port]
    kept_clear: set[Port]


def make_waits(track: Track) -> Waits:
    """Adds a node for a board before each of the points that needs one."""
    beyond: dict[Port, set[Port]] = {}
    for node_id, node in track.nodes.items():
        if node.kind == "points" and node.track and not node.name:
            toe = Port(node_id, "toe")
            within, leads_on = _rest_of_block(track, toe, node.track)
            # No track would step a description from the board to a signal in the same block.
            if leads_on and not any(port in track.posts for port in within):
                beyond[toe] = within
    kept_clear = set().union(*beyond.values())
    return Waits([track.split(toe) for toe in beyond if toe not in kept_clear], kept_clear)


def _rest_of_block(track: Track, start: Port, block: str) -> tuple[set[Port], bool]:
    """Where a train can go before it is on another track, and whether it can get to one."""
    within: set[Port] = set()
    leads_on = False
    ahead = track.onward(start)
    while ahead and len(within) < track.longest_search:
        if track.block_at(port := ahead.pop()) not in ("", block):
            leads_on = True
        elif port not in within:
            within.add(port)
            ahead += track.onward(port)
    return within, leads_on
