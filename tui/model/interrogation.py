"""Answers an interrogation from what the console already knows."""

from collections.abc import Container, Iterable

from describer.messages.api_responses import NeighbourAnswer
from describer.messages.interrogation import Sighting, interrogate
from describer.messages.record_text import ordinal
from tui.model.area_view import AreaView


def sightings(query: str, shown: AreaView, others: Iterable[AreaView]) -> list[Sighting]:
    """Finds a berth or a description in the area shown, and then a description in the others."""
    found = interrogate(shown.plan.id, shown.state, shown.plan.berths, query)
    for view in others:
        if view.plan.id != shown.plan.id:
            found += interrogate(view.plan.id, view.state, (), query, "description")
    return found


def names_a_berth(query: str, view: AreaView) -> bool:
    return bool(interrogate(view.plan.id, view.state, view.plan.berths, query, "berth"))


def answer(query: str, found: list[Sighting], shown_area: str) -> str:
    """Puts what an interrogation found into words."""
    parts = [_in_words(sighting, shown_area) for sighting in found]
    return "; ".join(parts) or f"{query} is not in any berth"


def neighbours_answer(answers: Iterable[NeighbourAnswer], known: Container[str]) -> str:
    """Puts the neighbours' answers into words, less what is in areas that are `known` already."""
    parts = []
    for neighbour in answers:
        found, missing = neighbour.beyond(known)
        parts += [_in_words(sighting, shown_area="") for sighting in found]
        if missing:
            parts.append(missing)
    return "; ".join(parts)


def berth_label(found: Sighting, shown_area: str) -> str:
    """A sighting's berth, with its area in front unless that is the one shown."""
    return found.berth if found.area == shown_area else f"{found.area} {found.berth}"


def _in_words(found: Sighting, shown_area: str) -> str:
    berth = berth_label(found, shown_area)
    held = " (held)" if found.held else ""
    if found.description is None:
        return f"{berth} is empty{held}"
    copied = "copied " if found.copy else ""
    where = f"in {berth}" if found.position == 1 else f"{ordinal(found.position)} at {berth}"
    partner = f" with {found.travelling_with}" if found.travelling_with else ""
    return f"{found.description} is {copied}{where}{partner}{held}"
