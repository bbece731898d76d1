"""The columns of a stepping table, under all the headings that they go by."""

from typing import Final, NamedTuple

from stepping_tables.files.headings import Columns


class ListColumn(NamedTuple):
    """A column that lists inputs of one kind."""

    kind: str
    state: str = ""  # what a bare name means, if not the usual


LISTS: Final = {
    "track": ListColumn("track"),
    "track_clear": ListColumn("track", "clear"),
    "route": ListColumn("route"),
    "signal": ListColumn("signal"),
    "signal_on": ListColumn("signal", "on"),
    "points": ListColumn("points"),
    "points_normal": ListColumn("points", "normal"),
    "points_reverse": ListColumn("points", "reverse"),
}
# Shown when a cell cannot be read.
EXAMPLES: Final = {
    "track": "KA, or KA OR KB, or KD & KE CLEAR, or KE w 31R",
    "route": "210A, or 210A(M) OR 210A(C)",
    "signal": "218, or 218 ON",
    "points": "21N, or 21N & 22R",
    "when": "21N, or TRACK KA CLEAR AND BERTH 0216 BUSY",
}

_TRACK: Final = ("track", "track circuit", "tc", "t/c", "track section", "section", "track cct")
_POINTS: Final = ("points", "pts", "turnout", "switch", "switches")
_BERTH: Final = ("berth", "address", "td berth", "berth address")


def _headings(name: str, things: tuple[str, ...], *words: str) -> dict[str, str]:
    """Each thing with each word, before it or after it. An empty word gives the thing alone."""
    pairs = [(thing, word) for thing in things for word in words]
    return {f"{a} {b}": name for pair in pairs for a, b in (pair, pair[::-1])}


COLUMNS: Final = Columns(
    required=("from", "to"),
    optional=(*LISTS, "when", "over"),
    other_headings={
        **_headings("from", ("from",), *_BERTH, "step"),
        **_headings("to", ("to",), *_BERTH, "step"),
        **_headings("track", _TRACK, "", "occupied", "occ", "occupation", "trigger", "stepping"),
        **_headings("track_clear", _TRACK, "clear", "clr", "cleared", "unoccupied"),
        **_headings("route", ("route", "rte", "signal route"), "", "set"),
        **_headings("signal", ("signal", "sig"), "", "off", "cleared", "proceed"),
        **_headings("signal_on", ("signal", "sig"), "on", "at danger", "replaced"),
        **_headings("points", _POINTS, "", "set", "lie", "position", "detected", "n/r"),
        **_headings("points_normal", _POINTS, "normal", "n", "set normal"),
        **_headings("points_reverse", _POINTS, "reverse", "reversed", "r", "set reverse"),
        **_headings("when", ("condition",), "", "other", "special", "extra", "additional"),
        **dict.fromkeys(("if", "only if", "only when"), "when"),
        "lie of points": "points",
    },
    notes=("description", "id", "step no", "step number", "date", "date checked"),
    with_lines=(*LISTS, "when"),
)
