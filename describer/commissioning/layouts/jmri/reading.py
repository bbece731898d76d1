"""Turns the bytes of a panel file into a layout, one step after another."""

from collections import Counter
from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.blocks import (
    fill_gaps,
    make_up_blocks,
    name_tracks,
    track_lengths,
)
from describer.commissioning.layouts.jmri.boards import add_boards
from describer.commissioning.layouts.jmri.inputs import Inputs
from describer.commissioning.layouts.jmri.joining import PIECE_TAGS, Joining
from describer.commissioning.layouts.jmri.labels import place_labels
from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import Panel
from describer.commissioning.layouts.jmri.pruning import prune
from describer.commissioning.layouts.jmri.signals import name_signals, note_unplaced
from describer.commissioning.layouts.jmri.tables import TURNOUT, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import line_of, parse_xml
from describer.commissioning.layouts.network import ImportedLayout, LayoutError, Network
from stepping_tables.files.text import printable
from stepping_tables.findings import quoted

MAX_PIECES: Final = 10_000

_LONGEST_TITLE: Final = 60
_OTHER_PANEL_TAGS: Final = ("paneleditor", "switchboardeditor")


def read_jmri(data: bytes) -> ImportedLayout:
    """Reads a JMRI panel file, or raises LayoutError."""
    root, notes = parse_xml(data), Notes()
    panels = _panels(root, notes)
    tables = Tables(root)
    joining = Joining(panels, tables, notes)
    track = joining.track
    placed = {entry for post in track.posts.values() for entry in post}
    note_unplaced(panels, placed, tables, notes)
    prune(track, panels, notes)
    if not track.nodes:
        raise LayoutError("none of its track is joined up", line_of(panels[0].element))
    if len(track.blocks()) < 2 and not track.posts:
        make_up_blocks(track, notes)
    fill_gaps(track, notes)
    for title, segment in joining.segments:
        if not segment.track:
            notes.add(Note.NO_BLOCK, title, at=segment.one.node)

    inputs = Inputs(tables, notes)
    tracks = name_tracks(track, tables, inputs, notes)
    _name_points(track, tables, inputs, notes)
    signals = name_signals(track, inputs, notes)
    signals += add_boards(track, signals, inputs, notes)
    if not signals:
        raise LayoutError(
            "it has no signals, and no place where a train goes from one block to another, "
            "so no description could step: divide its track into blocks in JMRI",
            line_of(panels[0].element),
        )

    sheets = Counter(node.sheet for node in track.nodes.values())
    labels = place_labels([panels[sheet] for sheet in sheets], tables)
    return ImportedLayout(
        name=printable(panels[sheets.most_common(1)[0][0]].name[:_LONGEST_TITLE]),
        network=Network(track.nodes, track.stretches, signals, labels, automatic_signals=True),
        settings=inputs.settings(),
        railway=track_lengths(tracks, tables),
        notes=notes.sentences(track.nodes),
    )


def _panels(root: Element, notes: Notes) -> list[Panel]:
    """The Layout Editor panels that have track."""
    if root.tag != "layout-config":
        cause = f"it is not a JMRI panel file: it starts with {quoted(root.tag)}"
        raise LayoutError(cause, line_of(root))
    drawn = [each for each in root.iterfind("LayoutEditor") if each.findall("tracksegment")]
    others = [each for each in root if each.tag in _OTHER_PANEL_TAGS]
    if not drawn and others:
        raise LayoutError(
            "its panels are from the Panel Editor, Control Panel Editor or Switchboard Editor, "
            "which do not record how track is joined: draw the track in the Layout Editor",
            line_of(others[0]),
        )
    if not drawn:
        raise LayoutError(
            "it has no Layout Editor panel with track on it: "
            "in JMRI, store all the tables and panels in one file"
        )
    pieces = [
        each for panel in drawn for each in panel if each.tag in (*PIECE_TAGS, "tracksegment")
    ]
    if len(pieces) > MAX_PIECES:
        cause = f"it has more than {MAX_PIECES:,} pieces of track"
        raise LayoutError(cause, line_of(pieces[MAX_PIECES]))
    for other in others:
        notes.add(Note.OTHER_PANEL, other.get("name", "unnamed"))
    return [Panel(element, sheet, len(drawn) > 1) for sheet, element in enumerate(drawn)]


def _name_points(track: Track, tables: Tables, inputs: Inputs, notes: Notes) -> None:
    for node_id, node in track.nodes.items():
        if node.name:
            node.name = inputs.name(tables.find(TURNOUT, node.name))
        elif node.kind == "points":
            notes.add(Note.NO_TURNOUT, track.titles[node_id])
