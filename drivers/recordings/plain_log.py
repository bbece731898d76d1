"""Reads the plain event log: a CSV of time, event, name and value."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Final, NamedTuple

from describer.messages import commands as c
from describer.messages.inputs import ForeignStep, Indication, Scan, Tick
from drivers.recordings.events import Event, RecordingReport
from stepping_tables.area import Area
from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import SheetRow
from stepping_tables.files.times import AmbiguousDateError, DateOrder, parse_moment
from stepping_tables.findings import quoted, suggestion
from stepping_tables.names import (
    KINDS,
    STATES,
    area_id,
    berth_name,
    key_of,
    sheet_description,
    split_key,
)
from stepping_tables.settings.area_settings import EVERY_AREA

COLUMNS: Final = Columns(
    required=("time", "event", "name"), optional=("value", "area"), as_typed=("name", "value")
)
_COMMANDS: Final = ("interpose", "cancel", "hold", "release", "move", "queue", "attach", "detach")
_EVENTS: Final = (*KINDS, *_COMMANDS, "acknowledge", "recover", "dismiss", "expect", "step")
# Looking for a near miss is slow, so it is done for only this many names.
_MAX_UNKNOWN_INPUTS_CHECKED: Final = 100
_NEAR_MISS_LIKENESS: Final = 0.85

# The reason under which a report counts the rows for unknown inputs.
FOR_UNKNOWN_INPUTS: Final = "for inputs that no area names"


class _ExpectRow(NamedTuple):
    """What a scenario says that a berth should hold. The description is blank for nothing."""

    berth: str
    description: str


_Row = (
    Indication
    | ForeignStep
    | _ExpectRow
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


def at_rest(area: Area) -> Scan:
    """Returns the refresh that a plain log starts from: tracks clear, routes unset, signals on.

    Nothing is assumed of points.
    """
    resting = []
    for kind, name in map(split_key, sorted(area.inputs - area.derived_keys)):
        if kind != "points":
            _, resting_state = STATES[kind]
            resting.append(Indication(kind, name, resting_state))
    return Scan(resting, refresh=True)


def row_for(given: Indication | c.Interpose | c.Queue) -> tuple[str, str, str]:
    """Returns the event, name and value that `PlainLog` would read back as this input."""
    if isinstance(given, Indication):
        return given.kind, given.name, given.state
    return str(given.__struct_config__.tag), given.berth, given.description


class PlainLog:
    """Turns the rows of one plain log into events. Indications with one time make one scan."""

    def __init__(
        self, areas: Sequence[Area], report: RecordingReport, order: DateOrder | None
    ) -> None:
        self._areas = areas
        self._report = report
        self._order = order
        # The time of each area's latest row, as written and as read.
        self._latest: dict[Area, tuple[str, datetime]] = {}
        # The time and indications of each area's scan that later rows may still add to.
        self._open_scans: dict[Area, tuple[datetime, list[Indication]]] = {}
        self._unknown_inputs: set[str] = set()

    def read(self, rows: Iterable[SheetRow]) -> Iterator[Event]:
        """Yields the events. A bad row is reported and skipped; an ambiguous date ends the log."""
        if any(area.id == EVERY_AREA for area in self._areas):
            self._report.error(None, 'id = "*" needs a Network Rail recording, and this is not one')
            return
        for line, cells in rows:
            self._report.messages += 1
            try:
                yield from self._events_of_row(line, cells)
            except AmbiguousDateError as error:
                self._report.error(line, f"{error}, or say which with --dates")
                return
            except ValueError as error:
                self._report.error(line, str(error))
        yield from self._finish_scans()

    def _events_of_row(self, line: int, cells: dict[str, str]) -> Iterator[Event]:
        given = _parse_row(cells["event"].lower(), cells["name"], cells["value"])
        areas = self._areas
        if cells["area"]:
            areas = [area for area in areas if area.id == area_id(cells["area"])]
            if not areas:
                self._report.passed_over["for other areas"] += 1
                return
        # Read before the row can be passed over, so that a bad time is always reported.
        times = {area: self._time(area, cells["time"], line) for area in areas}
        for area in self._areas_concerned(areas, given, line):
            time = times[area]
            if area not in self._latest:
                yield Event(area, time, at_rest(area))
            self._latest[area] = cells["time"], time
            if isinstance(given, Indication):
                yield from self._add_to_scan(area, time, given)
                continue
            yield from self._finish_scans()
            if isinstance(given, _ExpectRow):
                self._report.expectation = given
                yield Event(area, time, Tick(), line)
            else:
                yield Event(area, time, given, line)

    def _add_to_scan(self, area: Area, time: datetime, indication: Indication) -> Iterator[Event]:
        """Adds to the area's open scan, first yielding the open scans if the time has changed."""
        if any(begun != time for begun, _ in self._open_scans.values()):
            yield from self._finish_scans()
        _, indications = self._open_scans.setdefault(area, (time, []))
        indications.append(indication)

    def _areas_concerned(self, areas: Sequence[Area], given: _Row, line: int) -> Sequence[Area]:
        """Returns the areas that have the row's input or berth. A berth must be in just one."""
        if isinstance(given, c.Acknowledge):
            return areas
        if isinstance(given, c.Recover | c.Dismiss):
            if len(areas) > 1:
                raise ValueError(f"say which area has {given.description}: add an area column")
            return areas
        if isinstance(given, Indication):
            key = key_of(given.kind, given.name)
            if not (having := [area for area in areas if key in area.inputs]):
                self._pass_over_unknown_input(key, areas, line)
            return having
        berth = given.source if isinstance(given, ForeignStep) else given.berth
        having = [area for area in areas if area.has_berth(berth)]
        if len(having) > 1:
            names = " and ".join(area.id for area in having)
            raise ValueError(f"{names} each have a berth {berth}: add an area column")
        if not having:
            hint = suggestion(berth, {name for area in areas for name in area.berths})
            raise ValueError(f"there is no berth {berth}{hint}")
        return having

    def _pass_over_unknown_input(self, key: str, areas: Sequence[Area], line: int) -> None:
        """Counts a row for an input that no area has, and warns once if it looks mistyped."""
        self._report.passed_over[FOR_UNKNOWN_INPUTS] += 1
        if (
            key not in self._unknown_inputs
            and len(self._unknown_inputs) < _MAX_UNKNOWN_INPUTS_CHECKED
        ):
            self._unknown_inputs.add(key)
            kind, name = split_key(key)
            known = {n for area in areas for k, n in map(split_key, area.inputs) if k == kind}
            # Logs often hold inputs that the table has no need of, so only near misses warn.
            if hint := suggestion(name, known, cutoff=_NEAR_MISS_LIKENESS):
                self._report.warning(line, f"no area names {key}{hint}")

    def _time(self, area: Area, text: str, line: int) -> datetime:
        """Reads a row's time in the area's zone, and warns if it is before the row above."""
        last_text, last_time = self._latest.get(area, ("", None))
        if last_time and text == last_text:
            return last_time
        time = parse_moment(text, area.settings.zone, self._order, after=last_time)
        if last_time and time < last_time:
            self._report.warning(line, f"the time goes back from {last_text}; taken in file order")
        return time

    def _finish_scans(self) -> Iterator[Event]:
        for area, (time, indications) in self._open_scans.items():
            yield Event(area, time, Scan(indications))
        self._open_scans.clear()


def _parse_row(event: str, name: str, value: str) -> _Row:
    if value and event in ("interpose", "queue", "attach", "detach", "expect"):
        value = sheet_description(value)
    match event:
        case "track" | "route" | "signal" | "points" | "point" | "alarm":
            return Indication(event, name, value)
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
            return _ExpectRow(berth_name(name), value)
        case "step":
            target, _, description = value.partition(" ")
            return ForeignStep(berth_name(name), berth_name(target), sheet_description(description))
        case "acknowledge":
            return c.Acknowledge()
    hint = suggestion(event, _EVENTS) or f": use {', '.join(_EVENTS)}"
    raise ValueError(f"{quoted(event)} is not an event{hint}")
