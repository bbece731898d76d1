"""Which description in doubt the signaller's keys are about."""

from describer.messages import commands as c
from describer.messages.record_text import place_in_words
from describer.messages.records import Doubted
from describer.messages.state import AreaState
from tui.model.area_view import AreaView
from tui.model.keyed_entry import KeyedEntry


def next_offer(state: AreaState) -> Doubted | None:
    """The recovery that one key makes: the oldest that is sure, or else the oldest with a guess."""
    offers = [doubt for doubt in state.doubts.values() if doubt.path]
    return min(offers, key=lambda doubt: (doubt.declined, not doubt.is_sure), default=None)


def offer_in_words(doubt: Doubted) -> str:
    return f"F10 puts {doubt.description} {place_in_words(doubt.path[-1].berth)}"


def recovery(set_up: KeyedEntry, view: AreaView) -> c.Recover:
    """Recovers what has been keyed, to the berth in the second field if there is one."""
    doubt = _keyed_doubt(set_up, view) if set_up.first else next_offer(view.state)
    if doubt is None:
        raise ValueError("key a description in doubt, and the berth that its train is in")
    return c.Recover(doubt.description, doubt.train, set_up.second or None)


def dismissal(set_up: KeyedEntry, view: AreaView) -> c.Dismiss:
    if not set_up.first:
        raise ValueError("key the description in doubt first, or its berth")
    doubt = _keyed_doubt(set_up, view)
    return c.Dismiss(doubt.description, doubt.train)


def _keyed_doubt(set_up: KeyedEntry, view: AreaView) -> Doubted:
    """The doubt in the keyed berth, or of the keyed description. Raises ValueError for none."""
    place = None if set_up.is_reversed else set_up.place
    occupant = view.occupant(place) if place else None
    if occupant and (doubt := view.state.doubt_about(occupant)):
        return doubt
    for doubt in view.state.doubts.values():
        if doubt.description.upper() == set_up.first:
            return doubt
    raise ValueError(f"nothing is in doubt {'in' if place else 'called'} {set_up.first}")
