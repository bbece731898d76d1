"""Reads berths.csv: what each berth is called, how it is shown and what its job is."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Final, Literal, TypeVar

from msgspec import Struct

from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import read_sheet_file
from stepping_tables.findings import FileReport, line_name, quoted
from stepping_tables.names import sheet_berth

# How many of the trains queued at an entry the panel can show.
DISPLAYED_APPROACHES: Final = 3
DEFAULT_QUEUE_SIZE: Final = 10
MAX_QUEUE_SIZE: Final = 100
MAX_CLEAR_SECONDS: Final = 86_400

Direction = Literal["up", "down"]
Role = Literal["entry", "exit", "last-sent"]
Choice = TypeVar("Choice")

COLUMNS = Columns(
    required=("berth",),
    optional=("label", "line", "direction", "display", "role", "queue_size", "clear_seconds"),
    other_headings={
        **dict.fromkeys(("name", "address", "td berth", "berth address"), "berth"),
        **dict.fromkeys(("displayed", "shown"), "display"),
        **dict.fromkeys(("caption", "legend"), "label"),
        "dir": "direction",
        "queue": "queue_size",
        "clear after": "clear_seconds",
    },
    notes=("description", "location", "signal", "station"),
    as_typed=("berth",),
)
DIRECTIONS: Final[dict[str, Direction]] = {"up": "up", "down": "down", "dn": "down"}
_ROLES: Final[dict[str, Role]] = {"entry": "entry", "exit": "exit", "last sent": "last-sent"}
_BLIND: Final = {
    **dict.fromkeys(("displayed", "yes", "true"), False),
    **dict.fromkeys(("blind", "no", "false"), True),
}


class Berth(Struct, frozen=True):
    """A place that holds a train's description, as berths.csv gives it."""

    name: str
    label: str = ""
    line: str = ""
    direction: Direction | None = None
    blind: bool = False  # left off the panel
    role: Role | None = None
    # How many trains an entry holds, the one in the berth included, before it alarms.
    queue_size: int = DEFAULT_QUEUE_SIZE
    # How long an exit or last sent shows a train that has left. None shows it until the next.
    clear_seconds: float | None = None

    @property
    def shows_departed(self) -> bool:
        """Whether a train shown here has left the area, so that its description may be replaced."""
        return self.role in ("exit", "last-sent")


def read_berths(path: Path, report: FileReport, encoding: str | None = None) -> dict[str, Berth]:
    """Reads the berths that are listed, by name. An area also has any that its table names."""
    berths: dict[str, Berth] = {}
    lines: dict[str, int] = {}
    for line, cells in read_sheet_file(path, COLUMNS, report, encoding):
        causes: list[str] = []
        berth = listed_berth(cells, causes)
        if berth.name in lines:
            causes.append(f"berth {berth.name} is already on line {line_name(lines[berth.name])}")
        elif berth.name:
            berths[berth.name] = berth
            lines[berth.name] = line
        for cause in causes:
            report.error(line, cause)
    return berths


def listed_berth(cells: dict[str, str], causes: list[str]) -> Berth:
    """Makes a berth from a row, adding the cause of each mistake in it to `causes`."""

    def choice(column: str, choices: Mapping[str, Choice]) -> Choice | None:
        word = " ".join(cells[column].lower().replace("-", " ").replace("_", " ").split())
        if word and word not in choices:
            causes.append(f"{column} is {quoted(cells[column])}: use {', '.join(choices)}")
        return choices.get(word)

    def number(column: str, least: int, most: int, roles: tuple[Role, ...]) -> float | None:
        if not (text := cells[column]):
            return None
        if role not in roles:
            causes.append(f"{column} is only for a berth whose role is {' or '.join(roles)}")
        if re.fullmatch(r"[1-9]\d?[.,]\d{3}", text):
            causes.append(f"{column} is {quoted(text)}: write it with no mark for thousands")
            return None
        try:
            if least <= (value := float(text.replace(",", "."))) <= most:
                return value
        except ValueError:
            pass
        causes.append(f"{column} is {quoted(text)}: use a number from {least} to {most}")
        return None

    try:
        name = sheet_berth(cells["berth"])
    except ValueError as error:
        causes.append(str(error))
        name = ""
    role = choice("role", _ROLES)
    return Berth(
        name,
        label=cells["label"],
        line=cells["line"],
        direction=choice("direction", DIRECTIONS),
        blind=bool(choice("display", _BLIND)),
        role=role,
        queue_size=int(number("queue_size", 1, MAX_QUEUE_SIZE, ("entry",)) or DEFAULT_QUEUE_SIZE),
        clear_seconds=number("clear_seconds", 0, MAX_CLEAR_SECONDS, ("exit", "last-sent")),
    )
