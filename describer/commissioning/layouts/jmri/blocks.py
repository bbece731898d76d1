"""Makes tracks of a layout's blocks, some of which may have no sensor."""

from collections import defaultdict
from itertools import count
from typing import Final

from describer.commissioning.layouts.jmri.inputs import Inputs, toml_text
from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.tables import BLOCK, Detector, Tables
from describer.commissioning.layouts.jmri.track import STANDING_PIXELS, Track
from describer.commissioning.layouts.network import Port

_SHORTEST_METRES: Final = 20
_LONGEST_METRES: Final = 20_000


def make_up_blocks(track: Track, notes: Notes) -> None:
    """For a panel with too few: a block for each piece of pointwork, and each line between."""
    track.rename_blocks({})
    names = (f"B{number}" for number in count(1))
    of_piece: defaultdict[str, str] = defaultdict(names.__next__)
    for node_id, node in track.nodes.items():
        if node.kind in ("points", "diamond"):
            node.track = of_piece[track.titles[node_id]]
            node.other_track = node.track if node.kind == "diamond" else ""
    for stretch in track.stretches:
        if (title := track.titles[stretch.one.node]) == track.titles[stretch.other.node]:
            stretch.track = of_piece.get(title, "")
    for port in track.stretch_at:
        if not track.block_at(port) and (behind := _block_behind(track, port)):
            gap = _gap(track, port)
            is_link = (
                _block_behind(track, gap[-1]) and sum(map(track.pixels, gap)) < STANDING_PIXELS
            )
            block = behind if is_link else next(names)
            for each in gap:
                track.stretch_at[each].track = block
    for block in track.blocks():
        notes.add(Note.MADE_UP_BLOCK, block)


def fill_gaps(track: Track, notes: Notes) -> None:
    """Gives a block the points and segments that have none, and lie between two of its parts."""
    for node_id, node in track.nodes.items():
        if node.kind == "points" and not node.track:
            toe, *legs = (_first_block(track, port) for port in track.ports(node_id))
            if toe and toe in legs:
                node.track = toe
                notes.add(Note.GAP_FILLED, toe)
    for port in track.stretch_at:
        if not track.block_at(port) and (block := _block_behind(track, port)):
            gap = _gap(track, port)
            if _block_behind(track, gap[-1]) == block:
                notes.add(Note.GAP_FILLED, block)
                for each in gap:
                    track.stretch_at[each].track = block


def _gap(track: Track, departure: Port) -> list[Port]:
    """The arrivals from a port along plain line, for as long as it has no block."""
    gap = []
    for arrival in track.along(departure):
        if track.block_at(arrival):
            break
        gap.append(arrival)
    return gap


def _block_behind(track: Track, port: Port) -> str:
    """The block that a train has just been in when it leaves by a port."""
    node = track.nodes[port.node]
    if node.kind == "plain":
        return track.block_at(track.ways_out(port)[0])
    return node.other_track if node.kind == "diamond" and port.name in "bd" else node.track


def _first_block(track: Track, departure: Port) -> str:
    gap = _gap(track, departure)
    return _block_behind(track, gap[-1]) if gap else track.block_at(departure)


def name_tracks(track: Track, tables: Tables, inputs: Inputs, notes: Notes) -> dict[str, str]:
    """Puts the name of a track in place of each block's, and returns which became which."""
    drawn = {tables.find(BLOCK, name) for name in track.blocks()}
    blocks = [entry for entry in tables.entries if entry in drawn]
    most_have_sensors = 2 * sum(block in tables.detectors for block in blocks) > len(blocks)
    names: dict[str, str] = {}
    detected: dict[Detector, str] = {}
    for block in blocks:
        if not (detector := tables.detectors.get(block)):
            notes.add(Note.UNDETECTED if most_have_sensors else Note.AWAITING_SENSOR, block.name)
            if not most_have_sensors:
                names[block.name] = inputs.name(block)
            continue
        if detector in detected:
            notes.add(Note.SHARED_SENSOR, block.name)
        elif detector.is_inverted:
            # JMRI's own block takes no notice of the sense that the panel gives it.
            when = f"TRACK '{inputs.name(detector.sensor)}' CLEAR"
            detected[detector] = inputs.derive("track", block.name, when)
            notes.add(Note.INVERTED, f"{block.name} as {detected[detector]}")
        else:
            detected[detector] = inputs.name(block)
        names[block.name] = detected[detector]
    track.rename_blocks(names)
    return names


def track_lengths(tracks: dict[str, str], tables: Tables) -> str:
    """railway.toml, if most blocks have a full-size length. A model's would not hold a train."""
    metres: defaultdict[str, float] = defaultdict(float)
    for block, name in tracks.items():
        metres[name] += tables.millimetres.get(tables.find(BLOCK, block), 0) / 1000
    lines = [
        f"{toml_text(name)} = {round(length)}\n"
        for name, length in metres.items()
        if _SHORTEST_METRES <= length <= _LONGEST_METRES
    ]
    return "[tracks]\n" + "".join(lines) if 2 * len(lines) > len(metres) else ""
