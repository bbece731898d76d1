"""Makes one signal of the mast or the heads at each place."""

from os.path import commonprefix

from describer.commissioning.layouts.jmri.inputs import Inputs
from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import Panel
from describer.commissioning.layouts.jmri.tables import HEAD, MAST, Entry, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.network import Signal


def name_signals(track: Track, inputs: Inputs, notes: Notes) -> list[Signal]:
    """A signal for each post. One with several heads is off when any of them is."""
    signals: dict[str, Signal] = {}
    placed: set[Entry] = set()
    for port, post in track.posts.items():
        for entry in placed.intersection(post):
            notes.add(Note.PLACED_TWICE, entry.name)
        placed.update(post)
        name, *others = names = [inputs.name(entry) for entry in post]
        if others or name in signals:
            when = " OR ".join(f"SIGNAL '{each}' OFF" for each in names)
            name = inputs.derive("signal", _post_name(names), when)
        signals[name] = Signal(name, port)
        if track.block_at(port) and track.block_at(port) == track.block_at(*track.ways_out(port)):
            notes.add(Note.INSIDE_BLOCK, name)
    return list(signals.values())


def _post_name(heads: list[str]) -> str:
    """What the names of some heads share, as 12A and 12B do, or else the first with a plus."""
    shared = commonprefix(heads)  # noqa: RUF071 (these are not paths)
    rest = heads[0][len(shared) :]
    is_mid_word = any(is_same(shared[-1:] + rest[:1]) for is_same in (str.isalpha, str.isdigit))
    if len(heads) == 1 or (shared.strip(" -_:.") and not is_mid_word):
        return shared.rstrip(" -_:.")
    return f"{heads[0]}+"


def note_unplaced(panels: list[Panel], placed: set[Entry], tables: Tables, notes: Notes) -> None:
    """Notes the signals that have only an icon, whose position does not say what they govern."""
    for panel in panels:
        for object_type in (MAST, HEAD):
            for icon in panel.element.iterfind(f"{object_type}icon"):
                name = icon.get(object_type, "").strip()
                if name and (entry := tables.find(object_type, name)) not in placed:
                    notes.add(Note.UNPLACED_SIGNAL, entry.name)
