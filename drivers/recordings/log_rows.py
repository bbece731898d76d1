"""Reads the event, the name and the value of one row of a plain log."""

import re
from typing import Final, NamedTuple

from describer.messages import commands as c
from describer.messages.inputs import ForeignStep, Indication
from stepping_tables.bit_maps.functions import leading_kind
from stepping_tables.files.cell_marks import is_ditto, may_be_ditto, means_nothing
from stepping_tables.findings import FileReport, quoted, suggestion
from stepping_tables.names import KINDS, berth_name, memoised, sheet_description

_COMMANDS: Final = ("interpose", "cancel", "hold", "release", "move", "queue", "attach", "detach")
_EVENTS: Final = (*KINDS, *_COMMANDS, "acknowledge", "recover", "dismiss", "expect", "step")
_COULD_BE_A_DESCRIPTION: Final = re.compile(r"[A-Za-z0-9*-]{1,8}")


class ExpectRow(NamedTuple):
    """What a scenario says that a berth should hold. The description is blank for nothing."""

    berth: str
    description: str


LogRow = (
    Indication
    | ForeignStep
    | ExpectRow
    | c.Interpose
    | c.Cancel
    | c.Hold
    | c.Release
    | c.Move
    | c.Queue
    | c.Attach
    | c.Detach
    | c.Acknowledge
    | c.Recover
    | c.Dismiss
)


class Dittos:
    """Fills in the dittos of one column, whose cells are otherwise taken as they are typed."""

    def __init__(self, column: str, report: FileReport) -> None:
        self._column = column
        self._report = report
        self._line = 0
        self._above = ""

    def filled(self, cell: str, line: int) -> str:
        above = self._above if line == self._line + 1 else ""
        if _is_ditto(cell) or (may_be_ditto(cell) and above != above.lower()):
            if not above:
                raise ValueError(
                    f"the {self._column} is a ditto, with nothing just above to repeat"
                )
            if _COULD_BE_A_DESCRIPTION.fullmatch(cell):
                self._report.warning(line, f"{quoted(cell)} is taken as a ditto, for {above}")
            cell = above
        self._line, self._above = line, cell
        return cell


_is_ditto = memoised(longest=32, most=4096)(is_ditto)


@memoised(longest=32, most=256)
def _event_named(cell: str) -> str:
    kind, rest = leading_kind(cell.upper())
    return kind if kind and not rest else cell.lower()


def parse_row(event: str, name: str, value: str) -> LogRow:
    """Raises ValueError if the cells are not those of an event."""
    event = _event_named(event)
    if event in KINDS:
        return Indication(event, name, value)
    # NONE and ---- may be descriptions, but N/A cannot be.
    if means_nothing(value) and not _COULD_BE_A_DESCRIPTION.fullmatch(value):
        if event in ("interpose", "queue", "attach"):
            raise ValueError(f"{quoted(value)} is not a description, and {event} needs one")
        value = ""
    if value and event in ("interpose", "queue", "attach", "detach", "expect"):
        value = sheet_description(value)
    match event:
        case "interpose":
            return c.Interpose(name, value)
        case "cancel":
            return c.Cancel(name)
        case "hold":
            return c.Hold(name)
        case "release":
            return c.Release(name)
        case "move":
            return c.Move(name, value)
        case "queue":
            return c.Queue(name, value)
        case "attach":
            return c.Attach(name, value)
        case "detach":
            return c.Detach(name, value or None)
        case "recover":
            return c.Recover(sheet_description(name), to=value or None)
        case "dismiss":
            return c.Dismiss(sheet_description(name))
        case "expect":
            return ExpectRow(berth_name(name), value)
        case "step":
            target, _, description = value.partition(" ")
            return ForeignStep(berth_name(name), berth_name(target), sheet_description(description))
        case "acknowledge":
            return c.Acknowledge()
    hint = suggestion(event, _EVENTS) or f": use {', '.join(_EVENTS)}"
    raise ValueError(f"{quoted(event)} is not an event{hint}")
