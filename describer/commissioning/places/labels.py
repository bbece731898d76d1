"""Tells the labels that name places from those that name lines, berths and the like."""

import re
from string import capwords
from typing import Final, NamedTuple

from stepping_tables.diagrams.model import Diagram, Lettering

_ARROWS: Final = "<>←→↑↓⇐⇒◄►◀▶"
_TO_OR_FROM: Final = re.compile(
    r"(?:to|from|towards)(?:(?: ?[/&] ?| and )(?:to|from))? (?:the )?(.*\w.*)", re.IGNORECASE
)
# A name that ends in one of these is that of something else on the railway.
_THINGS: Final = {
    *("main", "line", "loop", "goods", "relief", "slow", "fast", "branch", "single", "avoiding"),
    *("siding", "yard", "depot", "shed", "headshunt", "neck", "spur", "chord", "curve", "platform"),
    *("section", "box", "frame", "crossing", "tunnel", "viaduct", "limit", "signal", "railway"),
}
# So is one that has no words but these.
_PLAIN_WORDS: Final = {
    *("up", "down", "dn", "bay", "through", "road", "bridge", "river", "island", "reversible"),
    *("north", "south", "east", "west", "northbound", "southbound", "eastbound", "westbound"),
    *("arrival", "departure", "next", "last", "sent", "in", "out", "platform", "plat", "no"),
}


class Gap(NamedTuple):
    """How far apart two things in a picture are."""

    columns: int
    rows: int

    @property
    def length(self) -> int:
        return self.columns + 2 * self.rows  # a character is about twice as high as it is wide

    def is_within(self, limit: "Gap") -> bool:
        return self.columns <= limit.columns and self.rows <= limit.rows


def gap(one: Lettering, other: Lettering) -> Gap:
    columns = max(0, one.x - other.x - len(other.text), other.x - one.x - len(one.text))
    return Gap(columns, abs(one.y - other.y))


def free_labels(diagram: Diagram) -> list[Lettering]:
    """The labels in quotes, less those that are a connector's name or a berth's caption."""
    rails = {(piece.x, piece.y) for piece in diagram.pieces}
    berths = {(window.x, window.y) for window in diagram.windows}
    return [
        label
        for label in diagram.lettering
        if label.role == "label"
        and (label.x, label.y) not in rails
        and (name_beyond(label) or (label.x + len(label.text) + 1, label.y) not in berths)
    ]


def name_beyond(label: Lettering) -> str:
    """The place in a label such as "To Saltby Quay", or else nothing."""
    match = _TO_OR_FROM.fullmatch(" ".join(label.text.strip(f"{_ARROWS}- ").split()))
    return _as_name(match[1]) if match else ""


def station_name(label: Lettering) -> str:
    """The label as a name, if it could be a station's, or else nothing."""
    text = label.text.strip()
    words = [word.removesuffix("s") for word in re.findall(r"[^\W\d_]{2,}", text.lower())]
    if not words or not text[0].isalpha() or set(text) & set(_ARROWS) or name_beyond(label):
        return ""
    is_thing = not _THINGS.isdisjoint((words[-1], f"{words[-1]}s"))
    return "" if is_thing or _PLAIN_WORDS.issuperset(words) else _as_name(text)


def is_capitalised(label: Lettering) -> bool:
    """True if a label is written as names are, which makes it the likelier to be one."""
    words = label.text.split()
    return not (words[0][0].islower() or words[-1][0].islower())


def _as_name(text: str) -> str:
    return capwords(text) if text.isupper() or text.islower() else " ".join(text.split())
