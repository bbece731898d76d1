"""Makes an area's files from a drawing."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from describer.cli.new_area import id_for, write_folder
from describer.cli.printing import print_stderr
from describer.cli.recording_report import recording_report
from describer.commissioning import derivation
from describer.commissioning.drawn_sheets import sheets_for
from describer.errors import UserError
from describer.rendering.csv_text import csv_text
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.files.pages import lines_of, separator_that_fits
from stepping_tables.files.sheets import has_header
from stepping_tables.files.text import plain_typography, read_text
from stepping_tables.findings import FileReport, counted, some_of
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.signalling import Signalling

DIAGRAM: Final = "diagram.txt"
# What was last derived. The dot keeps it from whatever looks through a folder for timetables.
RECORD: Final = ".derived.json"
MAX_CHOICES_SHOWN: Final = 3

_NAMES_AND_LABELS: Final = re.compile(r'"[^"]*"|\{[^{}]*\}|\([^()]*\)')
_DRAWN_TRACK: Final = re.compile(r"[-:+]{2}|-\w+-|\[[^\[\]]+\]")
_WHAT_TO_DRAW: Final = (
    "there is no signal, so no description would step. Put a colon in the line where each signal "
    "stands, and its name above, with the arrow over the colon: 1> or <2, or ~1> for a stop board"
)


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
    own = FileReport(report.file, [])
    drawing = Drawing.of(read_sketch(picture, own), own)
    if not (drawing.diagram.signals or _has_errors(own)):
        own.error(None, _WHAT_TO_DRAW)
    for finding in sorted(own.findings, key=lambda finding: finding.line or 0):
        report.add(finding)
    if _has_errors(own):
        return {}
    sheets, doubts = sheets_for(Signalling(drawing))
    _report_doubts(doubts, report)
    texts = {DIAGRAM: picture}
    texts |= {f"{stem}.csv": csv_text(*sheet) for stem, sheet in sheets.items() if sheet.is_needed}
    record = {name: text.split("\n") for name, text in texts.items()}
    texts[RECORD] = json.dumps(record, indent=0) + "\n"
    return {name: text.encode() for name, text in texts.items()}


def derive_from_drawing(
    drawing: Path, folder: Path, identifier: str | None, encoding: str | None
) -> None:
    report = recording_report(str(drawing))
    files = derived_files(read_text(drawing, report, encoding) or "", report)
    if report.errors:
        raise UserError("nothing was made")
    write_folder(folder, {"area.toml": f'id = "{id_for(folder, identifier)}"\n'.encode(), **files})
    print_stderr(f"Made {folder}. Try: describer demo {folder}")


def _has_errors(report: FileReport) -> bool:
    return any(finding.severity == "error" for finding in report.findings)


def _report_doubts(doubts: Sequence[Doubt], report: FileReport) -> None:
    """Reports a few of the choices that were made, and then every mistake, to be read last."""
    choices = [doubt for doubt in doubts if not doubt.is_mistake]
    for doubt in choices[:MAX_CHOICES_SHOWN]:
        report.warning(doubt.line, f"a choice was made: {doubt.words}")
    if rest := choices[MAX_CHOICES_SHOWN:]:
        lines = some_of(list(dict.fromkeys(f"line {doubt.line}" for doubt in rest)))
        report.warning(None, f"{counted(len(rest), 'more choice')} of the kind, at {lines}")
    for doubt in doubts:
        if doubt.is_mistake:
            report.warning(doubt.line, doubt.words)
