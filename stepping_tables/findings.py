"""Mistakes in users' files, each with its place and its cause."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Final, Literal
from unicodedata import east_asian_width

_MAX_QUOTED_LENGTH: Final = 60
_MAX_EXAMPLES: Final = 3
_MAX_HINTS: Final = 20
_EXCERPT_WIDTH: Final = 100
# One number places a row in a workbook: row 5 of the second sheet is line 2,000,000,005.
_LINES_PER_SHEET: Final = 1_000_000_000

Severity = Literal["error", "warning"]


@dataclass(frozen=True, slots=True)
class Finding:
    """One error or warning. An error stops the area from being used, and a warning does not."""

    severity: Severity
    file: str
    line: int | None  # None if it is about the whole file
    cause: str
    sheet: int = 1  # of a workbook
    excerpt: str = ""  # the line that it is about, and under that a caret at the place

    def lines(self) -> list[str]:
        """The finding as a person is shown it: the place and the cause, then any excerpt."""
        place = f"{self.file}:{self.line}" if self.line else self.file
        shown = [f"    {line}" for line in self.excerpt.splitlines()]
        return [f"{place}: {self.severity}: {self.cause}", *shown]

    def as_row(self) -> dict[str, object]:
        """The finding as a program is given it, which is without the excerpt."""
        return {key: value for key, value in asdict(self).items() if key != "excerpt"}

    def __str__(self) -> str:
        return "\n".join(self.lines())


class FileReport:
    """Collects what is found in one file, so that reading can go on past a mistake.

    The reports on an area's files all add to one list of findings.
    """

    def __init__(self, file: Path | str, findings: list[Finding]) -> None:
        self.file = str(file)
        self.findings = findings
        # The file's lines, made printable, if its reader wants findings shown in place.
        self.text: Sequence[str] = ()

    def error(self, line: int | None, cause: str) -> None:
        self._found("error", line, cause)

    def warning(self, line: int | None, cause: str) -> None:
        self._found("warning", line, cause)

    def error_at(self, line: int, column: int, cause: str) -> None:
        """Reports an error at a column of `text`, counted from 0, and shows the place."""
        self._found_at("error", line, column, cause)

    def warning_at(self, line: int, column: int, cause: str) -> None:
        self._found_at("warning", line, column, cause)

    def _found_at(self, severity: Severity, line: int, column: int, cause: str) -> None:
        shown = excerpt(self.text[line - 1], column) if line <= len(self.text) else ""
        self.add(Finding(severity, self.file, line, f"column {column + 1}: {cause}", excerpt=shown))

    def _found(self, severity: Severity, line: int | None, cause: str) -> None:
        if line and line > _LINES_PER_SHEET:
            sheet, row = divmod(line, _LINES_PER_SHEET)
            self.add(Finding(severity, self.file, row, f"on sheet {sheet}, {cause}", sheet))
        else:
            self.add(Finding(severity, self.file, line, cause))

    def add(self, finding: Finding) -> None:
        self.findings.append(finding)


class AreaError(Exception):
    """An area cannot be used. `findings` holds every reason."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__("\n".join(map(str, self.findings)))


def errors_in(findings: Iterable[Finding]) -> list[Finding]:
    """The findings that are not just warnings."""
    return [finding for finding in findings if finding.severity == "error"]


def excerpt(line: str, column: int) -> str:
    """A line, or the part of a long one that is round a column, with a caret under that column."""
    start = max(min(column - _EXCERPT_WIDTH // 2, len(line) - _EXCERPT_WIDTH), 0)
    end = start + _EXCERPT_WIDTH
    before = ("..." if start else "") + line[start:column]
    after = line[column:end] + ("..." if end < len(line) else "")
    cells = sum(2 if east_asian_width(character) in "WF" else 1 for character in before)
    return f"{before}{after}\n{' ' * cells}^"


def sheet_line(sheet: int, row: int) -> int:
    """The line number of a workbook's row. Sheets count from 1, and lines sort in reading order."""
    return row if sheet == 1 else sheet * _LINES_PER_SHEET + row


def line_name(line: int) -> str:
    """Writes a line number for a message: "5", or "5 of sheet 2"."""
    sheet, row = divmod(line, _LINES_PER_SHEET)
    return f"{row} of sheet {sheet}" if sheet else str(row)


def nearest(word: str, known: Iterable[str], cutoff: float) -> str | None:
    """The known word that is most like `word`, if its likeness, from 0 to 1, reaches `cutoff`."""
    return next(iter(get_close_matches(word, sorted(known), n=1, cutoff=cutoff)), None)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """Makes " (did you mean X?)" for the end of a message, or nothing if no word is near."""
    match = nearest(word, known, cutoff)
    return f" (did you mean {match}?)" if match else ""


class Hints:
    """Gives a `suggestion` for only the first few words that it is asked about.

    Each is a search of every known word, so a file with a wrong name on every line would be slow.
    """

    def __init__(self) -> None:
        self._given: dict[str, str] = {}

    def for_word(self, word: str, *known: Iterable[str]) -> str:
        """Suggests from the first group of known words that has a near one."""
        if word not in self._given and len(self._given) < _MAX_HINTS:
            hints = (suggestion(word, group) for group in known)
            self._given[word] = next(filter(None, hints), "")
        return self._given.get(word, "")


def quoted(text: str) -> str:
    """Quotes a user's text for a message, cut short and with control characters spelt out."""
    if len(text) > _MAX_QUOTED_LENGTH:
        text = text[: _MAX_QUOTED_LENGTH - len("...")] + "..."
    return repr(text)


def counted(number: int, noun: str) -> str:
    """Returns a number with its noun, such as "1 row" or "2,000 rows"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def some_of(names: Sequence[str]) -> str:
    """The first few of some names, and how many more there are."""
    more = len(names) - _MAX_EXAMPLES
    return ", ".join(names[:_MAX_EXAMPLES]) + (f" and {more:,} more" if more > 0 else "")
