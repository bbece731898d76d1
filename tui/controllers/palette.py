"""What the command palette offers, beyond Textual's own entries."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from textual.app import App, SystemCommand
from textual.screen import Screen

from describer.messages.records import Note
from tui.keys import PALETTE_ONLY_ACTIONS


def key_entries(app: App[None], screen: Screen[object]) -> Iterator[SystemCommand]:
    """An entry for each key in the key bar, and for those that the bar has no room for."""
    for owner, binding, *_ in screen.active_bindings.values():
        is_named = binding.show and binding.action != "command_palette"
        if is_named or binding.action in PALETTE_ONLY_ACTIONS:
            run = partial(app.run_action, binding.action, owner)
            yield SystemCommand(binding.description, binding.tooltip or binding.key, run)


def area_entries(areas: Iterable[str], show: Callable[[str], None]) -> Iterator[SystemCommand]:
    for area in areas:
        yield SystemCommand(f"Area {area}", "Show this area", partial(show, area))


def note_entries(notes: Iterable[Note], choose: Callable[[Note], None]) -> Iterator[SystemCommand]:
    """An entry for each note, by its number alone, for the palette would read words as markup."""
    for note in notes:
        yield SystemCommand(f"Note {note.id}", "Change or remove it", partial(choose, note))
