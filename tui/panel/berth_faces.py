"""How a berth looks, on the panel and in the list."""

from describer.messages.alarms import AlarmKind
from describer.messages.records import Occupant
from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.files.text import printable
from stepping_tables.names import MARKER
from tui.colours import lateness_colour
from tui.model.area_view import AreaView, Look, Place


def berth_face(view: AreaView, place: Place, look: Look, width: int = 0) -> tuple[str, str]:
    """The text, and the name of its colour."""
    if occupant := view.occupant(place):
        text, colour = _description_face(view, place, occupant, look)
        if not look.valid:
            colour = "description_invalid"
    else:
        name = place.berth if place.position == 1 else "····"
        held = place.position == 1 and place.berth in view.state.held
        text, colour = f"{{{name}}}" if held else name, "berth_empty"
    if place == look.selected or place in look.found:
        text, colour = f"»{text[1:-1] if text[0] + text[-1] == '[]' else text}«", "selected"
    return text.center(width), colour


def _description_face(
    view: AreaView, place: Place, occupant: Occupant, look: Look
) -> tuple[str, str]:
    berth = view.plan.berths.get(place.berth)
    run = None if occupant.copy else view.state.runs.get(occupant.train)
    late = run.late_at(look.now) if run and look.now else None
    brackets, colour = "[]", lateness_colour(late)
    if place.position == 1 and place.berth in view.state.held:
        brackets, colour = "{}", "description_held"
    elif occupant.copy or place.position > 1 or (berth and berth.shows_departed):
        brackets, colour = "()", "description_other"
    if occupant.description == MARKER:
        colour = "alarm"
    description = printable(occupant.description)
    if occupant.attached:
        description += f"+{printable(occupant.attached.description)}"
    text = brackets[0] + description + brackets[1]
    if any(
        a.berth == place.berth and a.alarm == AlarmKind.MAY_HAVE_MOVED
        for a in view.state.alarms.values()
    ):
        text, colour = f"{text}?", "warning"
    if late is not None and abs(late) >= 180:
        text = f"{int(late / 60):+}{text}"
    elif run and run.standing == "ambiguous":
        text = f"?{text}"
    if place.position == DISPLAYED_APPROACHES:
        blind = len(view.state.approaching(place.berth)) - DISPLAYED_APPROACHES
        text += f"+{blind}" if blind else ""
    return text, colour
