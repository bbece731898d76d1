"""Notices a command that was probably keyed by mistake, so that it can be queried first."""

from describer.messages import commands as c
from stepping_tables.settings.description_pattern import fits, misfit_in_words
from tui.model.area_view import AreaView
from tui.model.keyed_entry import KeyedEntry


def query_about(command: c.Command, set_up: KeyedEntry, view: AreaView) -> str | None:
    """Words that ask whether a command was meant, or None if nothing about it looks wrong."""
    if not isinstance(command, c.Interpose | c.Queue | c.Attach | c.Transmit):
        return None
    if (description := command.description) is None:
        return None
    pattern = view.plan.description_pattern
    misfit = misfit_in_words(description, pattern)
    held = set_up.seen and set_up.seen.description
    replaced = held if isinstance(command, c.Interpose) else None
    if misfit and view.berth_named(description):
        words = f"{description} is a berth, not a description"
    elif misfit:
        words = misfit
    elif held and set_up.is_reversed and fits(set_up.second or "", pattern):
        # Either name could be the description, so the first may be a mistyped berth.
        words = f"there is no berth {description}, so it is taken as a description"
    else:
        return None
    return f"{words}. It would replace {replaced} in {command.berth}" if replaced else words
