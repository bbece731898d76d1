"""What people and spreadsheets put in a cell in place of a value: nothing, a ditto, or an error."""

import re
from typing import Final

from stepping_tables.findings import quoted

# Stands for a workbook's formula that was saved with no result.
UNSAVED_FORMULA: Final = "#UNSAVED!"

# NA and DO are left out, as they are likely names for track circuits.
_NOTHING: Final = re.compile(
    r":?[-_―·…\s]+:?|\.{2,}"
    r"|[(\[-]?\s*(N\s?/\s?A|N\.\s?A|NIL|NONE|NULL|BLANK|NOT (APPLICABLE|USED|REQUIRED))"
    r"\.?\s*[)\]-]?",
    re.IGNORECASE,
)
_DITTO: Final = re.compile(
    r"""[-(\s]*("+|''|〃|″|\^|↑|DITTO\.?|DO\.|IDEM|(SAME )?AS ABOVE)[-)\s]*|-\s*DO\s*-?|\(DO\)""",
    re.IGNORECASE,
)
# As Excel, LibreOffice and Google Sheets write them, in any language.
_ERROR: Final = re.compile(r"#[¡¿]?[^\W\d][\w/]{2,15}[!?]|#N/[ABD]|#NV|Err:\d{3}")
_LONGEST_MARK: Final = 20


def means_nothing(cell: str) -> bool:
    """Whether a cell only says that it is empty, as `N/A`, `NIL` and `--` do."""
    return len(cell) <= _LONGEST_MARK and bool(_NOTHING.fullmatch(cell))


def is_ditto(cell: str) -> bool:
    """Whether a cell plainly stands for the one above it."""
    return len(cell) <= _LONGEST_MARK and bool(_DITTO.fullmatch(cell))


def may_be_ditto(cell: str) -> bool:
    """Whether a cell is a bare `do`, which is a ditto unless it could be a name."""
    return cell in ("do", "Do")


def opens_comment(cell: str) -> bool:
    """Whether a row's first cell makes the row a comment."""
    return cell.startswith(("#", "```")) and not spreadsheet_error(cell)


def spreadsheet_error(cell: str) -> str | None:
    """Says what is wrong, if a cell holds a spreadsheet's error and not its value."""
    if cell == UNSAVED_FORMULA:
        return "a formula with no saved result: open the workbook in a spreadsheet, and save it"
    if cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell):
        return f"the spreadsheet's error {quoted(cell)}: type the value in its place"
    return None
