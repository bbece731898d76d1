"""Answers an interrogation from what the console already knows."""

from collections.abc import Container, Iterable

from describer.messages.api_responses import NeighbourAnswer
from describer.messages.interrogation import Sighting, interrogate
from describer.messages.record_text import ordinal
from tui.model.area_view import AreaView


def sightings(query: str, shown: AreaView, others: Iterable[AreaView]) -> list[Sighting]:
    """Those in the area on the panel come first. Other areas are asked only for descriptions."""
    found = interrogate(shown.plan.id, shown.state, shown.plan.berths, query)
    for view in others:
        if view.plan.id != shown.plan.id:
            found += interrogate(view.plan.id, view.state, (), query, "description")
    return found


def answer(query: str, found: list[Sighting], area: str) -> str:
    return "; ".join(_words(each, area) for each in found) or f"{query} is not in any berth"


def _words(found: Sighting, area: str) -> str:
    berth = found.berth if found.area == area else f"{found.area} {found.berth}"
    held = " (held)" if found.held else ""
    if found.description is None:
        return f"{berth} is empty{held}"
    where = f"in {berth}" if found.position == 1 else f"{ordinal(found.position)} at {berth}"
    partner = f" with {found.travelling_with}" if found.travelling_with else ""
    return f"{found.description} is {'copied ' * found.copy}{where}{partner}{held}"


def neighbours_answer(answers: Iterable[NeighbourAnswer], known: Container[str]) -> str:
    """Areas that are `known` have been answered for already."""
    parts = []
    for each in answers:
        found, missing = each.beyond(known)
        parts += [_words(sighting, "") for sighting in found] + ([missing] if missing else [])
    return "; ".join(parts)
