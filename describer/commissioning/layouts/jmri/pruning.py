"""Leaves out the track that would spoil an area: scraps, and second drawings of the same line."""

from typing import NamedTuple

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import Panel
from describer.commissioning.layouts.jmri.track import Track


class _Part(NamedTuple):
    """Nodes that are joined to each other and to no more."""

    nodes: list[str]
    sheets: set[int]
    objects: set[tuple[str, str]]  # its blocks and its turnouts
    blocks: int
    points: int
    signals: int


def prune(track: Track, panels: list[Panel], notes: Notes) -> None:
    """Of two drawings of a line, the one with more blocks, turnouts and signals is kept."""
    track.remove([node for node in track.nodes if track.ports(node)[0] not in track.stretch_at])
    parts = [_part(track, nodes) for nodes in track.parts()]
    parts.sort(key=lambda part: (len(part.objects) + part.signals, len(part.nodes)), reverse=True)
    shown_on: dict[tuple[str, str], set[int]] = {}
    for part in parts:
        repeats = sum(bool(shown_on.get(each, set()) - part.sheets) for each in part.objects)
        is_tiny = not part.signals and part.blocks <= 1 and part.points <= 1
        if 2 * repeats > len(part.objects):
            notes.add(Note.DRAWN_TWICE, panels[min(part.sheets)].name)
        elif is_tiny and part is not parts[0]:
            notes.add(Note.SCRAP, track.titles[part.nodes[0]])
        else:
            for each in part.objects:
                shown_on.setdefault(each, set()).update(part.sheets)
            continue
        track.remove(part.nodes)


def _part(track: Track, node_ids: list[str]) -> _Part:
    nodes = [track.nodes[each] for each in node_ids]
    ports = [port for each in node_ids for port in track.ports(each)]
    blocks = {("block", block) for port in ports if (block := track.block_at(port))}
    return _Part(
        node_ids,
        sheets={node.sheet for node in nodes},
        objects=blocks | {("turnout", node.name) for node in nodes if node.name},
        blocks=len(blocks),
        points=sum(node.kind == "points" for node in nodes),
        signals=sum(port in track.posts for port in ports),
    )
