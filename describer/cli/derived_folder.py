"""Derives a drawing into a folder, which may hold an area that the engineer has worked on."""

from pathlib import Path
from typing import Final

from describer.cli.derived_area import DIAGRAM, Derived, derive_picture
from describer.cli.merged_sheets import MergedSheet, merged_sheets
from describer.cli.new_area import id_for, replace_files, require_new, write_folder
from describer.cli.printing import print_stderr
from describer.cli.recording_report import recording_report
from describer.cli.user_errors import reporting_file_errors
from describer.commissioning.rederiving.record import RECORD, Record, digest_of
from describer.errors import UserError
from stepping_tables.files.text import printable, read_text
from stepping_tables.findings import FileReport, counted, errors_in, line_name
from stepping_tables.loading import check_area, file_in
from stepping_tables.settings.area_settings import read_settings

_SETTINGS: Final = "area.toml"
_SIGNS_OF_AN_AREA: Final = (_SETTINGS, DIAGRAM, RECORD, "steps.csv", "steps.xlsx")
_MAX_ERRORS_SHOWN: Final = 10


def derive_into(
    drawing: Path, folder: Path, chosen_id: str | None, encoding: str | None, is_dry_run: bool
) -> None:
    """Makes an area, or brings one up to date with its drawing, and says what it did."""
    with reporting_file_errors(folder):
        is_there = _holds_area(folder, drawing)
        settings = file_in(folder, _SETTINGS) if is_there else None
    area_encoding = _area_encoding(settings, chosen_id) if settings else encoding
    report = recording_report(str(drawing))
    picture = read_text(drawing, report, encoding or area_encoding)
    derived = None if picture is None or report.errors else derive_picture(picture, report)
    if derived is None:
        raise UserError("nothing was changed" if is_there else "nothing was made")
    files = {}
    if not settings:
        # The drawing is left as it is if it is in the folder already, and so is its encoding.
        in_encoding = f'encoding = "{encoding}"\n' if encoding and is_there else ""
        files[_SETTINGS] = f'id = "{id_for(folder, chosen_id)}"\n{in_encoding}'.encode()
    if is_there:
        with reporting_file_errors(folder):
            _derive_again(derived, folder, files, area_encoding, is_dry_run)
    else:
        if not is_dry_run:
            write_folder(folder, files | derived.files())
        _say_made(derived, folder, is_dry_run)


def _holds_area(folder: Path, drawing: Path) -> bool:
    """False for a new or empty folder. One with only other things in it is refused."""
    if folder.is_dir() and (
        any(file_in(folder, name) for name in _SIGNS_OF_AN_AREA)
        or all(path.name == drawing.name and path.samefile(drawing) for path in folder.iterdir())
    ):
        return any(folder.iterdir())
    require_new(folder)
    return False


def _area_encoding(path: Path, chosen_id: str | None) -> str | None:
    """Reads an area's settings, and refuses those that deriving would have to change."""
    settings = read_settings(path, FileReport(path, []))
    if settings is None:
        raise UserError(f"{path} cannot be read: `describer check` says why")
    if settings.follows:
        raise UserError(f'{path} has mode = "follow", so a table would not be used')
    if chosen_id and id_for(path.parent, chosen_id) != settings.id:
        raise UserError(f"the area's id is {settings.id}: to change it, edit {path}")
    return settings.encoding


def _derive_again(
    derived: Derived, folder: Path, new: dict[str, bytes], encoding: str | None, is_dry_run: bool
) -> None:
    last = _last_record(folder)
    files = {folder / name: content for name, content in new.items()}
    is_redrawn = _is_redrawn(derived, folder, last, encoding, is_dry_run)
    if is_redrawn:
        files[file_in(folder, DIAGRAM) or folder / DIAGRAM] = derived.picture.encode()
    sheets = merged_sheets(derived, folder, last, encoding)
    is_first = last is None and not any(sheet.path.exists() for sheet in sheets.values())
    files |= {sheet.path: sheet.content for sheet in sheets.values() if sheet.content is not None}
    rows = {stem: sheet.recorded for stem, sheet in sheets.items()}
    if (record := Record(digest_of(derived.picture), rows)) != last:
        files[folder / RECORD] = record.encode()
    if not is_dry_run:
        replace_files(files)
    if is_first:
        _say_made(derived, folder, is_dry_run)
        return
    for sheet in sheets.values():
        _print_differences(sheet)
    print_stderr(_summary(list(sheets.values()), is_redrawn, is_dry_run))
    if not is_dry_run:
        _say_what_next(folder)


def _last_record(folder: Path) -> Record | None:
    if not (path := folder / RECORD).exists():
        return None
    try:
        return Record.decode(path.read_bytes())
    except ValueError as error:
        mend = "put it back from a copy, or delete it to have the area taken as hand-made"
        raise UserError(f"{path} is damaged ({error}): {mend}") from None


def _is_redrawn(
    derived: Derived, folder: Path, last: Record | None, encoding: str | None, is_dry_run: bool
) -> bool:
    """True if the area's drawing is to be replaced. One with changes of its own never is."""
    if (path := file_in(folder, DIAGRAM)) is None:
        return True
    digest = digest_of(read_text(path, FileReport(path, []), encoding) or "")
    if digest == digest_of(derived.picture):
        return False
    if last is None or digest != last.drawing:
        words = (
            f"{path} is neither this drawing nor one that was derived, so its changes would be "
            "lost: derive from that file, or move it away first"
        )
        if not is_dry_run:
            raise UserError(words)
        print_stderr(words)
    return True


def _print_differences(sheet: MergedSheet) -> None:
    if sheet.differences:
        by_hand = " is not rewritten, so make these changes by hand" if sheet.is_by_hand else ""
        print(printable(f"{sheet.path}{by_hand}:"))
    for what, line, words in sheet.differences:
        verb = {"added": "add", "removed": "remove"}.get(what, "keep") if sheet.is_by_hand else what
        place = f"line {line_name(line)}: " if line else ""
        print(printable(f"  {verb:8}{place}{words}"))


def _summary(sheets: list[MergedSheet], is_redrawn: bool, is_dry_run: bool) -> str:
    done = [each.what for sheet in sheets if not sheet.is_by_hand for each in sheet.differences]
    by_hand = sum(len(sheet.differences) for sheet in sheets if sheet.is_by_hand)
    parts = [
        f"{counted(done.count(w), 'row')} {w}" for w in ("added", "removed", "kept") if w in done
    ]
    parts += [f"{counted(by_hand, 'difference')} to see to by hand"] if by_hand else []
    sentences = [f"{', '.join(parts)}." if parts else "There are no differences in the rows."]
    sentences += [f"{DIAGRAM} takes the new drawing."] if is_redrawn else []
    sentences += ["This was a dry run: nothing was changed."] if is_dry_run else []
    return " ".join(sentences)


def _say_made(derived: Derived, folder: Path, is_dry_run: bool) -> None:
    nouns = {"steps": "row", "berths": "berth", "reporting": "reporting point"}
    sizes = ", ".join(counted(len(derived.sheets[stem].rows), noun) for stem, noun in nouns.items())
    if is_dry_run:
        print_stderr(f"{folder} would have {sizes}. This was a dry run: nothing was made.")
    else:
        print_stderr(f"Made {folder}, with {sizes}. Try: describer demo {folder}")


def _say_what_next(folder: Path) -> None:
    """What was kept may name a berth that has gone, so the area is tried."""
    area, findings = check_area(folder.resolve())
    for error in errors_in(findings)[:_MAX_ERRORS_SHOWN]:
        print_stderr(error)
    if area is None:
        print_stderr(f"The area does not load yet. Mend it, and try: describer check {folder}")
    else:
        print_stderr(f"Try: describer check {folder}, and then: describer demo {folder}")
