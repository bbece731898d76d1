"""Each kind of thing that an import guesses or leaves out, and the words for it."""

from collections.abc import Container
from enum import Enum
from typing import Final

from stepping_tables.files.text import printable
from stepping_tables.findings import counted, some_of
from stepping_tables.names import in_number_order

_LONGEST_NAME: Final = 80


class Note(Enum):
    """A noun, and a sentence in which {} stands for the count and the names."""

    OTHER_PANEL = (
        "panel",
        "Left out {}, since only the Layout Editor records how track is joined.",
    )
    DRAWN_TWICE = (
        "panel",
        "Left out the track on {} that another panel also shows. "
        "To use it instead, delete the other panel from a copy of the file.",
    )
    SCRAP = (
        "scrap",
        "Left out {} of track with no signal, joined to nothing else. "
        "Join it up in JMRI if trains use it.",
    )
    BAD_JOIN = (
        "segment",
        "Guessed the ends of {}, where the file disagrees with itself. "
        "Compare the drawing with your panel.",
    )
    TOUCHING = (
        "place",
        "Joined the track at {}, where two ends touch with no segment between them. "
        "If they should not meet, move them apart in JMRI.",
    )
    LOOSE_END = (
        "loose end",
        "Put a buffer stop at {}. If the line goes on, join it up in JMRI.",
    )
    EDGE = (
        "edge connector",
        "Trains enter and leave the area at {}, which the file links to nothing. "
        "If the line goes on to another panel, link it in JMRI.",
    )
    TURNTABLE = (
        "turntable",
        "The roads of {} end at buffer stops. Interpose the description of an engine that crosses.",
    )
    NO_TURNOUT = (
        "turnout",
        "Nothing reports the lie of {}, so a description can follow a train there only by the "
        "next track that it occupies. Give each a turnout in JMRI's table.",
    )
    MADE_UP_BLOCK = (
        "block",
        "The panel has too few blocks, so {} were made up, on which trains can be simulated. "
        "To follow real trains, add blocks in JMRI and import the file again.",
    )
    GAP_FILLED = (
        "block",
        "Track with no block was taken as part of the block on both sides of it, in {}. "
        "If that is wrong, give it a block in JMRI.",
    )
    NO_BLOCK = (
        "segment",
        "No block covers {}, so trains are not detected there. "
        "Give that track a block in JMRI if descriptions should follow trains onto it.",
    )
    UNDETECTED = (
        "block",
        "There is no sensor for {}, so that track is drawn as undetected. "
        "Import the file again when you have added sensors.",
    )
    AWAITING_SENSOR = (
        "block",
        "There is no sensor for {}. Each is drawn as a track all the same, "
        "and will step descriptions once you give it a sensor in JMRI.",
    )
    SHARED_SENSOR = (
        "block",
        "Blocks that share a sensor are one track, so {} took another's name. "
        "Give each its own sensor to tell them apart.",
    )
    INVERTED = (
        "block",
        "An inactive sensor means occupied in {}, so area.toml derives each from its sensor. "
        "It is simpler to invert the sensor in JMRI's table.",
    )
    RENAMED = (
        "name",
        "Changed {}, for being too long, unfit to draw, or the same as another. "
        "[feeds.map] in area.toml has each, so you need change nothing in JMRI.",
    )
    UNPLACED_SIGNAL = (
        "signal",
        "Left out {} that the panel shows but does not tie to the track. "
        "Use the Layout Editor's tools to set each at a block boundary or a turnout.",
    )
    BUFFER_SIGNAL = (
        "signal",
        "Left out {} at the end of a line, since the buffer stop does the same job.",
    )
    TURNED_SIGNAL = (
        "signal",
        "Turned round {}, which the panel has facing away from the block that their logic "
        "protects. If that is wrong, mend the logic in JMRI.",
    )
    PLACED_TWICE = (
        "signal",
        "The file has {} in more than one place. Each further place is drawn as a signal "
        "that shows the same. If that is a mistake, remove it in JMRI.",
    )
    INSIDE_BLOCK = (
        "signal",
        "The track is the same on both sides of {}, so a description steps late, when its train "
        "reaches the next track. Divide the block there in JMRI.",
    )
    BOARD = (
        "stop board",
        "Added {}, so that descriptions step where there are no signals. "
        "Delete from diagram.txt any that you do not want.",
    )
    SHORT_CIRCUIT = (
        "signal",
        "A circuit through {} has fewer than three blocks, so a description may not follow "
        "its train round. Divide it into more blocks in JMRI.",
    )


class Notes:
    """Gathers the names to which each note applies."""

    def __init__(self) -> None:
        self._noted: list[tuple[Note, str, str]] = []

    def add(self, note: Note, name: str, *, at: str = "") -> None:
        """A note that is `at` a node is given only if that node is kept."""
        self._noted.append((note, printable(name[:_LONGEST_NAME]), at))

    def sentences(self, kept: Container[str]) -> list[str]:
        names: dict[Note, set[str]] = {note: set() for note in Note}
        for note, name, at in self._noted:
            if not at or at in kept:
                names[note].add(name)
        if names[Note.MADE_UP_BLOCK]:
            names[Note.AWAITING_SENSOR].clear()  # JMRI has no such blocks to give sensors to
        return [_sentence(note, names[note]) for note in Note if names[note]]


def _sentence(note: Note, names: set[str]) -> str:
    noun, sentence = note.value
    in_order = sorted(sorted(names), key=in_number_order)
    return sentence.format(f"{counted(len(names), noun)} ({some_of(in_order)})")
