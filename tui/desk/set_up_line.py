"""The control unit's top line: the two fields, and words on what they would do."""

from typing import Final

from rich.text import Text

from describer.messages.record_text import both_descriptions, ordinal
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.model.area_view import AreaView
from tui.model.doubts import next_offer, offer_in_words
from tui.model.keyed_entry import SECOND_FIELD, KeyedEntry

_FIELD_WIDTH: Final = 9


def fields(set_up: KeyedEntry, view: AreaView | None, colours: Colours, *, cursor: bool) -> Text:
    """The two fields under their captions, with the rest of any name that Tab would complete."""
    completion = printable(set_up.completion(view)) if view else ""
    captions = ["Berth", SECOND_FIELD[set_up.verb]]
    if set_up.is_reversed and set_up.verb != "move":
        captions.reverse()
    line = Text()
    for caption, typed, is_active in (
        (captions[0], set_up.first, set_up.second is None),
        (captions[1], set_up.second or "", set_up.second is not None),
    ):
        rest = (completion if is_active else "").ljust(max(_FIELD_WIDTH - len(typed), 1))
        line.append(f"{caption} ").append(printable(typed), colours["description"])
        line.append(rest[0], "reverse" if is_active and cursor else colours["berth_empty"])
        line.append(rest[1:], colours["berth_empty"]).append("  ")
    return line


def prompt(set_up: KeyedEntry, view: AreaView | None, *, view_only: bool) -> str:
    """The words beside the fields: what the keyed berth holds, or what to do next."""
    if set_up.queried:
        return "Enter again takes it. Esc drops it"
    doubted = {doubt.description for doubt in view.state.doubts.values()} if view else ()
    if set_up.first in doubted and set_up.second is not None:
        return "key the berth that its train is in, and F10"
    if view and (holding := _holding(set_up, view)):
        return holding
    if set_up.verb == "transmit":
        return "a description that is in no berth"
    if set_up.second is not None:
        return "no such berth" if set_up.second else "no such berth; or key its berth now"
    if set_up.first:
        return "Enter to interrogate"
    offer = next_offer(view.state) if view and not view_only else None
    return printable(offer_in_words(offer)) if offer else "Key a berth or a description"


def _holding(set_up: KeyedEntry, view: AreaView) -> str | None:
    """Says what is in the keyed berth, if one is keyed."""
    if set_up.place is None or set_up.seen is None:
        return None
    berth, position = set_up.place
    where = berth if position == 1 else f"{ordinal(position)} at {berth}"
    occupant = view.occupant(set_up.place)
    holds = f"holds {printable(both_descriptions(occupant))}" if occupant else "is empty"
    train = occupant.train if occupant else None
    if train != set_up.seen.train:
        return f"CHANGED: {where} {holds} now"
    label = view.plan.berths[berth].label if berth in view.plan.berths else ""
    return f"{where} {holds}" + (f" ({printable(label)})" if label else "")
