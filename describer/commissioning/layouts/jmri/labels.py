"""Picks out the text on a panel that looks like the name of a place."""

import re
from typing import Final

from describer.commissioning.layouts.jmri.pieces import Panel, number, place_of
from describer.commissioning.layouts.jmri.short_names import is_drawable
from describer.commissioning.layouts.jmri.tables import Tables
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Label

MOST_ON_A_PANEL: Final = 12

_LONGEST: Final = 24
# Up to four words, the first of which is letters. A number may come last, as in "Platform 2".
_PLACE_NAME: Final = re.compile(r"[^\W\d_]{2,}\.?(?:[ '&/-]+[^\W\d_]+\.?){0,3}(?: \d{1,2})?")
# Words that are found beside a panel's buttons and lamps.
_CONTROL_WORDS: Final = re.compile(
    r"\b(on|off|power|reset|start|stop|click|open|close|closed|thrown|clock|turnouts?|sensors?"
    r"|signals?|routes?|auto|manual|occupied|label|panel)\b",
    re.IGNORECASE,
)


def place_labels(panels: list[Panel], tables: Tables) -> list[Label]:
    """The names of places. If a panel has many, those in the largest type are kept."""
    object_names = {entry.name.casefold() for entry in tables.entries}
    return [label for panel in panels for label in _labels_on(panel, object_names)]


def _labels_on(panel: Panel, object_names: set[str]) -> list[Label]:
    labels: dict[str, Label] = {}
    elements = panel.element.findall("positionablelabel")
    for element in sorted(elements, key=lambda each: -(number(each, "size") or 0)):
        text, place = " ".join(field(element, "text").split()), place_of(element, "")
        is_shown = element.get("hidden") != "yes"
        if place and is_shown and _is_place_name(text) and text.casefold() not in object_names:
            labels.setdefault(text, Label(text, *place, panel.sheet))
    return list(labels.values())[:MOST_ON_A_PANEL]


def _is_place_name(text: str) -> bool:
    return (
        2 < len(text) <= _LONGEST
        and all(is_drawable(each, "label") for each in text.replace("'", ""))
        and bool(_PLACE_NAME.fullmatch(text))
        and not _CONTROL_WORDS.search(text)
    )
