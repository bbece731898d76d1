"""Makes an area's files from another program's layout."""

from pathlib import Path
from typing import Final

from describer.cli.derived_area import derived_files
from describer.cli.new_area import id_and_name, id_for, require_new, write_folder
from describer.cli.printing import print_stderr
from describer.cli.user_errors import reporting_file_errors
from describer.commissioning.layouts.detection import read_layout
from describer.commissioning.layouts.drawing import draw
from describer.commissioning.layouts.network import ImportedLayout, LayoutError
from describer.errors import UserError
from describer.rendering.csv_text import csv_text
from stepping_tables.files.text import printable
from stepping_tables.findings import FileReport, Finding, counted, errors_in
from stepping_tables.settings.description_pattern import pattern_for

NOTES_FILE: Final = "import-notes.txt"
MAX_FINDINGS_SHOWN: Final = 10


def import_area(file: Path, folder: Path, chosen_id: str | None) -> None:
    """Writes the whole area into a new folder, or nothing, and prints what was guessed."""
    with reporting_file_errors(folder):
        require_new(folder)
    identifier = id_for(folder, chosen_id)
    layout, picture = _read_and_draw(file)
    findings: list[Finding] = []
    files = derived_files(picture, FileReport("diagram.txt", findings))
    if errors := errors_in(findings):
        _print_some(errors)
        raise UserError(f"{file}: no table could be derived from its drawing, so nothing was made")
    files |= _source_files(layout, identifier, layout.name or file.stem)
    files[NOTES_FILE] = _notes_text(file, [*layout.notes, *map(str, findings)]).encode()
    write_folder(folder, files)
    for note in layout.notes:
        print_stderr(note)
    _print_some(findings)
    print_stderr(f"Made {folder}, with {_size(layout)}. The notes are in {folder / NOTES_FILE}.")
    print_stderr(f"Try: describer demo {folder}")


def _read_and_draw(file: Path) -> tuple[ImportedLayout, str]:
    try:
        with reporting_file_errors(file):
            layout = read_layout(file)
        return layout, draw(layout.network)
    except LayoutError as error:
        place = f"{file}:{error.line}" if error.line else file
        raise UserError(f"{place}: {error}") from None


def _source_files(layout: ImportedLayout, identifier: str, name: str) -> dict[str, bytes]:
    """The files that hold what a drawing cannot."""
    first_lines = id_and_name(identifier, name)
    if layout.timetable:
        pattern = pattern_for(row["train"] for row in layout.timetable)
        first_lines += f'description_pattern = "{pattern}"\n'
    texts = {
        "area.toml": "\n".join(filter(None, (first_lines, layout.settings))),
        "railway.toml": layout.railway,
    }
    if layout.timetable:
        texts["timetable.csv"] = csv_text(layout.timetable, list(layout.timetable[0]))
    return {file_name: text.encode() for file_name, text in texts.items() if text}


def _notes_text(file: Path, notes: list[str]) -> str:
    lines = [f"What was guessed or left out in importing {file.name}", ""]
    lines += [f"- {note}" for note in notes or ["Nothing."]]
    return "".join(f"{printable(line)}\n" for line in lines)


def _print_some(findings: list[Finding]) -> None:
    for finding in findings[:MAX_FINDINGS_SHOWN]:
        print_stderr(finding)
    if rest := findings[MAX_FINDINGS_SHOWN:]:
        print_stderr(f"and {counted(len(rest), f'more {rest[0].severity}')}")


def _size(layout: ImportedLayout) -> str:
    network = layout.network
    boards = sum(signal.is_board for signal in network.signals)
    sizes = {
        "signal": len(network.signals) - boards,
        "stop board": boards,
        "track circuit": len({stretch.track for stretch in network.stretches} - {""}),
        "route": len(network.routes),
        "train": len({row["train"] for row in layout.timetable}),
    }
    return ", ".join(counted(number, noun) for noun, number in sizes.items() if number)
