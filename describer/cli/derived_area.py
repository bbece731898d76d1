"""Makes an area's files from a drawing."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from describer.commissioning import derivation
from describer.commissioning.drawn_sheets import Sheet, sheets_for
from describer.commissioning.rederiving.entries import KINDS, Entry
from describer.commissioning.rederiving.record import RECORD, Record, RecordedRow, digest_of
from describer.commissioning.rederiving.sheet_file import CsvSheet
from describer.rendering.csv_text import csv_text
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.legend import PANEL_ONLY
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.files.pages import lines_of, separator_that_fits
from stepping_tables.files.sheets import has_header
from stepping_tables.files.text import plain_typography, read_text
from stepping_tables.findings import FileReport, counted, errors_in, some_of
from stepping_tables.names import key_of
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.signalling import Signalling

DIAGRAM: Final = "diagram.txt"
MAX_CHOICES_SHOWN: Final = 3

_NAMES_AND_LABELS: Final = re.compile(r'"[^"]*"|\{[^{}]*\}|\([^()]*\)')
_DRAWN_TRACK: Final = re.compile(r"[-:+]{2}|-\w+-|\[[^\[\]]+\]")
_WHAT_TO_DRAW: Final = (
    "there is no signal, so no description would step. Put a colon in the line where each signal "
    "stands, and its name above, with the arrow over the colon: 1> or <2, or ~1> for a stop board"
)


class Derived(NamedTuple):
    """A drawing, and the sheets that it gives, by the stems of their files."""

    picture: str
    signalling: Signalling
    sheets: dict[str, Sheet]
    drawn_keys: frozenset[str]  # of its inputs

    def entries(self, stem: str) -> list[Entry]:
        """A sheet's rows, as they will be read back."""
        data = csv_text(*self.sheets[stem]).encode()
        return CsvSheet(data, KINDS[stem], self.drawn_keys.__contains__, FileReport("", [])).entries

    def files(self) -> dict[str, bytes]:
        files = {DIAGRAM: self.picture.encode()}
        for stem, sheet in self.sheets.items():
            if sheet.rows or stem == "steps":
                files[f"{stem}.csv"] = csv_text(*sheet).encode()
        rows = {stem: list(map(RecordedRow.of, self.entries(stem))) for stem in self.sheets}
        return files | {RECORD: Record(digest_of(self.picture), rows).encode()}


def is_drawing(path: Path, encoding: str | None) -> bool:
    """True if a file has a line of track in it, and not the header of a list of routes."""
    text = read_text(path, FileReport(path, []), encoding) or ""
    lines = list(lines_of(plain_typography(text)))
    if separator_that_fits(lines, has_header(derivation.COLUMNS)):
        return False
    bare = (_NAMES_AND_LABELS.sub("", line) for line in lines)
    return any(_DRAWN_TRACK.search(line) and not {",", ";"} & set(line) for line in bare)


def derived_files(picture: str, report: FileReport) -> dict[str, bytes]:
    """Returns, by name, all of a drawing's area but its area.toml; or nothing after an error."""
    derived = derive_picture(picture, report)
    return derived.files() if derived else {}


def derive_picture(picture: str, report: FileReport) -> Derived | None:
    """Reports a drawing's errors and doubts. It returns None after an error."""
    own = FileReport(report.file, [])
    drawing = Drawing.of(read_sketch(picture, own), own)
    if not (drawing.diagram.signals or errors_in(own.findings)):
        own.error(None, _WHAT_TO_DRAW)
    if drawing.legend.panel_only:
        own.error(
            None, f"it says '{PANEL_ONLY}': take that line out once it is true to the railway"
        )
    for finding in sorted(own.findings, key=lambda finding: finding.line or 0):
        report.add(finding)
    if errors_in(own.findings):
        return None
    signalling = Signalling(drawing)
    sheets, doubts = sheets_for(signalling)
    _report_doubts(doubts, report)
    keys = frozenset(key_of(kind, name) for kind, name in drawing.diagram.inputs())
    return Derived(picture, signalling, sheets, keys)


def _report_doubts(doubts: Sequence[Doubt], report: FileReport) -> None:
    """Reports every mistake, and then a few of the choices that were made."""
    for doubt in doubts:
        if doubt.is_mistake:
            report.warning(doubt.line, doubt.words)
    choices = [doubt for doubt in doubts if not doubt.is_mistake]
    for doubt in choices[:MAX_CHOICES_SHOWN]:
        report.warning(doubt.line, f"a choice was made: {doubt.words}")
    if rest := choices[MAX_CHOICES_SHOWN:]:
        lines = some_of(list(dict.fromkeys(f"line {doubt.line}" for doubt in rest)))
        report.warning(None, f"{counted(len(rest), 'more choice')} of the kind, at {lines}")
