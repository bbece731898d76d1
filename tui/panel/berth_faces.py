"""How a berth looks, on the panel and in the list."""

from describer.messages.record_text import both_descriptions
from describer.messages.records import Occupant
from describer.messages.state import Place
from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.files.text import printable
from stepping_tables.names import MARKER
from tui.colours import ColouredText, is_on_time, lateness_colour
from tui.model.area_view import AreaView, DrawOptions


def berth_face(view: AreaView, place: Place, options: DrawOptions, width: int = 0) -> ColouredText:
    """The text and colour of a berth, or of a place in its queue, centred in `width`."""
    if occupant := view.occupant(place):
        text, colour = _description_face(view, place, occupant, options)
        if not options.valid:
            colour = "description_invalid"
    else:
        name = place.berth if place.position == 1 else "····"
        text = f"{{{name}}}" if view.state.is_held(*place) else name
        colour = "berth_empty"
    if place == options.selected or place in options.found:
        # The marks replace plain brackets, but not those that tell of a state.
        is_plain = text.startswith("[") and text.endswith("]")
        text = f"»{text[1:-1] if is_plain else text}«"
        colour = "selected"
    return ColouredText(text.center(width), colour)


def _description_face(
    view: AreaView, place: Place, occupant: Occupant, options: DrawOptions
) -> ColouredText:
    """A description in its brackets, with its lateness before it and any further marks after."""
    run = None if occupant.copy else view.state.runs.get(occupant.train)
    late_seconds = run.late_at(options.now) if run and options.now else None
    text, colour = _in_brackets(view, place, occupant, late_seconds)
    if occupant.description == MARKER:
        colour = "alarm"
    if view.state.doubt_about(occupant):
        text, colour = f"{text}?", "warning"
    if late_seconds is not None and not is_on_time(late_seconds):
        text = f"{int(late_seconds / 60):+}{text}"
    elif run and run.standing == "ambiguous":
        text = f"?{text}"
    if place.position == DISPLAYED_APPROACHES:
        in_blind_storage = len(view.state.approaching(place.berth)) - DISPLAYED_APPROACHES
        text += f"+{in_blind_storage}" if in_blind_storage else ""
    return ColouredText(text, colour)


def _in_brackets(
    view: AreaView, place: Place, occupant: Occupant, late_seconds: int | None
) -> ColouredText:
    description = printable(both_descriptions(occupant))
    berth = view.plan.berths.get(place.berth)
    if view.state.is_held(*place):
        return ColouredText(f"{{{description}}}", "description_held")
    if occupant.copy or place.position > 1 or (berth and berth.shows_departed):
        return ColouredText(f"({description})", "description_other")
    return ColouredText(f"[{description}]", lateness_colour(late_seconds))
