"""How a berth is written, on the panel and in the list."""

from typing import Final

from describer.messages.state import Place
from describer.panel.faces import Face, Presence, face_at
from tui.colours import ColouredText
from tui.model.area_view import AreaView, DrawOptions

# For each presence: its brackets, and its colour if the face has no tint.
_BRACKETS: Final[dict[Presence, tuple[str, str, str]]] = {
    "here": ("[", "]", "description"),
    "held": ("{", "}", "description_held"),
    "elsewhere": ("(", ")", "description_other"),
}
# A band of lateness has a colour of its own name.
_TINT_COLOURS: Final = {"doubt": "warning", "marker": "alarm"}


def berth_face(view: AreaView, place: Place, options: DrawOptions, width: int = 0) -> ColouredText:
    """The text and colour of a berth, or of a place in its queue, centred in `width`."""
    if face := face_at(view.state, view.plan.berths, place, options.now):
        text, colour = _written(face)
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


def _written(face: Face) -> ColouredText:
    """A description in its brackets, with its lateness before it and any further marks after."""
    opening, closing, untinted = _BRACKETS[face.presence]
    before = face.minutes or ("?" if face.is_ambiguous else "")
    after = "?" if face.tint == "doubt" else ""
    if face.in_blind_storage:
        after += f"&{face.in_blind_storage}"
    colour = _TINT_COLOURS.get(face.tint, face.tint) or untinted
    return ColouredText(f"{before}{opening}{face.description}{closing}{after}", colour)
