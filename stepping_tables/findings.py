"""Mistakes in users' files, each with its place and its cause."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Final, Literal

_MAX_QUOTED_LENGTH: Final = 60
_MAX_EXAMPLES: Final = 3


@dataclass(frozen=True, slots=True)
class Finding:
    """One error or warning. An error stops the area from being used, and a warning does not."""

    severity: Literal["error", "warning"]
    file: str
    line: int | None  # None if it is about the whole file
    cause: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.severity}: {self.cause}"


class FileReport:
    """Collects what is found in one file, so that reading can go on past a mistake.

    The reports on an area's files all add to one list of findings.
    """

    def __init__(self, file: Path | str, findings: list[Finding]) -> None:
        self.file = str(file)
        self.findings = findings

    def error(self, line: int | None, cause: str) -> None:
        self.add(Finding("error", self.file, line, cause))

    def warning(self, line: int | None, cause: str) -> None:
        self.add(Finding("warning", self.file, line, cause))

    def add(self, finding: Finding) -> None:
        self.findings.append(finding)


class AreaError(Exception):
    """An area cannot be used. `findings` holds every reason."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__("\n".join(map(str, self.findings)))


def nearest(word: str, known: Iterable[str], cutoff: float) -> str | None:
    """The known word that is most like `word`, if its likeness, from 0 to 1, reaches `cutoff`."""
    return next(iter(get_close_matches(word, sorted(known), n=1, cutoff=cutoff)), None)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """Makes " (did you mean X?)" for the end of a message, or nothing if no word is near."""
    match = nearest(word, known, cutoff)
    return f" (did you mean {match}?)" if match else ""


def quoted(text: str) -> str:
    """Quotes a user's text for a message, cut short and with control characters spelt out."""
    if len(text) > _MAX_QUOTED_LENGTH:
        text = text[: _MAX_QUOTED_LENGTH - len("...")] + "..."
    return repr(text)


def some_of(names: Sequence[str]) -> str:
    """The first few of some names, and how many more there are."""
    more = len(names) - _MAX_EXAMPLES
    return ", ".join(names[:_MAX_EXAMPLES]) + (f" and {more:,} more" if more > 0 else "")
