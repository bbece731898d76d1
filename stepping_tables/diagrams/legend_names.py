"""Checks that each name in a drawing's sentences is in its picture."""

import re
from collections.abc import Collection

from stepping_tables.diagrams.sketch import Sketch
from stepping_tables.findings import FileReport, Hints
from stepping_tables.names import berths_named_after


def check_legend_names(sketch: Sketch, report: FileReport) -> None:
    """Reports each unknown name once, where it is first used."""
    signals = {name.text for name, _ in sketch.signals + sketch.boards}
    points = {name.text for name, _ in sketch.points}
    tracks = {name.text for name in sketch.tracks}
    berths = {window.berth for window in sketch.windows} | {*berths_named_after(signals).values()}
    ends = signals | tracks | berths
    reported = set()
    hints = {keyword: Hints() for keyword in ("from", "to", "via", "on")}

    def check(line: int, keyword: str, noun: str, name: str, known: Collection[str]) -> None:
        if name not in known and name not in reported:
            reported.add(name)
            cause = f"{noun} {name} is not in the picture{hints[keyword].for_word(name, known)}"
            report.error_at(line, _column(sketch.text[line - 1], keyword, name), cause)

    for route in sketch.legend.routes.values():
        check(route.line, "from", "signal", route.signal, signals)
        if route.end and berths.isdisjoint(berths_named_after([route.end]).values()):
            check(route.line, "to", "the signal, berth or track", route.end, ends)
        for name, _ in route.via:
            check(route.line, "via", "the set of points", name, points)
    for place in sketch.legend.places:
        check(place.line, "on", "track", place.track, tracks)


def _column(sentence: str, keyword: str, name: str) -> int:
    """Where a name is, after the word that leads up to it."""
    word = re.search(rf"\s{keyword}\s+", sentence, re.IGNORECASE)
    start = word.end() if word else 0
    found = re.search(rf"(?<!\w){re.escape(name)}[NR]?(?!\w)", sentence[start:], re.IGNORECASE)
    return start + (found.start() if found else 0)
