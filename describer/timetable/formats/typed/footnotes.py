"""The footnotes on a page, such as "A - Sundays only", by the marks that refer to them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from describer.timetable.formats.typed.cell_times import SIGNS, is_time
from describer.timetable.formats.typed.headings import heading_of
from describer.timetable.typed_times import DAY_CODE, DAY_NAME
from stepping_tables.files.pages import PageRow

_LONGEST: Final = 1000
_MARK: Final = rf"[A-Za-z]{{1,4}}|[{SIGNS.replace('#', '')}]{{1,3}}"
_LEAD: Final = re.compile(r"(?i)(foot)?notes?\b\s*[:-]?\s*|key\b\s*[:-]?\s*")
_FOOTNOTE: Final = re.compile(
    rf"(?:(?P<spelt>{_MARK}|\d)\s*(?:[=:]|\s-|-\s)|[(\[]?(?P<short>[A-Za-z\d])[).\]]\s"
    rf"|(?P<sign>[{SIGNS.replace('#', '')}]{{1,3}})|(?P<bare>{_MARK})\s)[-=:\s]*(?P<text>.{{2,}})"
)
_NEXT_FOOTNOTE: Final = re.compile(rf"\n|(?:[;.,]\s+|\s\s+)(?=(?:{_MARK})(?: -| ?=|:)|[{SIGNS}])")
# A footnote that names its train.
_OF_A_TRAIN: Final = re.compile(
    r"(?i)(?:train )?(\d[A-Z]\d\d)[-:\s]+((?:will |does )?(?:not )?(?:run|operate).+)"
)
_WORD: Final = re.compile(r"[^\W\d]{3}|\b[A-Z]{1,2}[OX]\b")


class Footnote(NamedTuple):
    """What a mark stands for."""

    line: int
    mark: str
    text: str


class Footnotes:
    """A page's footnotes. `others` are those on a sheet of notes, which serve every page."""

    def __init__(self, rows: Sequence[PageRow], others: Iterable["Footnotes"] = ()) -> None:
        self._others = list(others)
        self._by_mark: dict[str, list[Footnote]] = defaultdict(list)
        self._used: set[str] = set()
        self.lines: set[int] = set()  # those that hold footnotes
        wordy = [row for row in rows if not any(map(is_time, reversed(row.own_cells[1:])))]
        margin = min((row.cells.index(row.own_cells[0]) for row in rows), default=0)
        cells = {cell for row in rows for cell in row.cells[margin + 1 :] if cell.isupper()}
        for row in wordy:
            for footnote in _footnotes_in(_text_of(row, margin), row.line, cells):
                self._by_mark[footnote.mark].append(footnote)
                self.lines.add(row.line)

    def meaning(self, mark: str, line: int) -> str | None:
        """The footnote for a mark on a line. Of several, it is the first below that line."""
        mark = mark.strip("()[]")
        if not (found := self._by_mark.get(mark)):
            return next(filter(None, (other.meaning(mark, line) for other in self._others)), None)
        self._used.add(mark)
        return next((each for each in found if each.line > line), found[-1]).text

    def unused(self) -> list[Footnote]:
        return [found[0] for mark, found in self._by_mark.items() if mark not in self._used]


def is_mark(text: str) -> bool:
    """Whether text is only a letter or a sign, such as would refer to a footnote."""
    return bool(re.fullmatch(rf"[(\[]?([A-Za-z]|[{SIGNS}]{{1,3}})[)\]]?", text))


def _text_of(row: PageRow, margin: int) -> str:
    """A row as one line of words, or nothing if it is more likely a row of a table."""
    first, *more = row.own_cells
    if more and _LEAD.fullmatch(first):
        # A grid's row of notes has no footnotes in it.
        return ", ".join(more) if re.match(rf"({_MARK}) ?[-=:] ", more[0]) else ""
    if not more or not re.fullmatch(_MARK, first):
        return ", ".join(row.own_cells)
    indent = row.cells.index(first) - margin
    if indent > (0 if first[1:] else 1) or re.fullmatch(DAY_CODE, more[0].upper()):
        return ""
    if any(heading_of(cell) for cell in more if " " not in cell and not re.search("(?i)day", cell)):
        return ""
    return "".join(f"{c} - " if c == first or is_mark(c) else f"{c}, " for c in row.own_cells)


def _footnotes_in(text: str, line: int, cells: set[str]) -> Iterator[Footnote]:
    """`cells` are those on the page, by which "BH - holidays" is told from "UP - Sundays"."""
    text = text[:_LONGEST].rstrip(", -")
    if lead := _LEAD.match(text):
        text = text[lead.end() :]
    for part in _NEXT_FOOTNOTE.split(text):
        if named := _OF_A_TRAIN.fullmatch(part.strip()):
            yield Footnote(line, named[1].upper(), named[2])
            continue
        match = _FOOTNOTE.fullmatch(part.strip())
        if not match or not _WORD.search(match["text"]):
            return
        mark = match["spelt"] or match["short"] or match["sign"] or match["bare"]
        is_code = re.fullmatch(DAY_CODE, mark.upper()) and mark[-1].isupper() and mark != "TO"
        is_word = re.fullmatch(f"{DAY_NAME}|UP|DOWN|ARR|DEP|PASS|PLAT|DAYS?|DATE", mark.upper())
        is_used = mark in cells and not is_word and len(mark) < 4
        if match["sign"] and part.endswith(mark):
            return  # a title between stars
        if not (len(mark) == 1 or match["sign"] or is_code or is_used or mark[0] in SIGNS):
            return
        yield Footnote(line, mark, match["text"])
