"""Reads the plain event log: a CSV of time, event, name and value."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from typing import Final

from describer.messages import commands as c
from describer.messages.inputs import ForeignStep, Indication, Scan, Tick
from drivers.recordings.events import Event, RecordingReport
from drivers.recordings.log_clock import LogClock
from drivers.recordings.log_rows import Dittos, ExpectRow, LogRow, parse_row
from drivers.recordings.log_sheets import LogSheet, log_sheets
from stepping_tables.area import Area
from stepping_tables.bit_maps.functions import plain_name
from stepping_tables.files.cell_marks import means_nothing
from stepping_tables.files.pages import Page
from stepping_tables.files.sheets import TITLES
from stepping_tables.files.times import AmbiguousDateError, DateOrder, parse_moment
from stepping_tables.findings import quoted, suggestion
from stepping_tables.names import STATES, area_id, key_of, memoised, split_key
from stepping_tables.settings.area_settings import EVERY_AREA

# Looking for a near miss is slow, so it is done for only this many names.
_MAX_UNKNOWN_INPUTS_CHECKED: Final = 100
_NEAR_MISS_LIKENESS: Final = 0.85

# The reason under which a report counts the rows for unknown inputs.
FOR_UNKNOWN_INPUTS: Final = "for inputs that no area names"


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


def row_for(given: Indication | c.Interpose | c.Queue | c.Cancel) -> tuple[str, str, str]:
    """Returns the event, name and value that `PlainLog` would read back as this input."""
    if isinstance(given, Indication):
        return given.kind, given.name, given.state
    description = "" if isinstance(given, c.Cancel) else given.description
    return str(given.__struct_config__.tag), given.berth, description


@memoised(longest=64, most=4096)
def _is_odd_name(name: str) -> bool:
    return " " in name or means_nothing(name)


def _as_named_in(areas: Sequence[Area], given: Indication) -> Indication:
    """Reads TC KA as KA, as a table does, and refuses N/A, unless an area has that very name."""
    key = key_of(given.kind, given.name)
    # An area that is being learnt claims every input, so a name such as N/A is searched for.
    if means_nothing(given.name) and not any(key in iter(area.inputs) for area in areas):
        raise ValueError(f"{quoted(given.name)} is not the name of a {given.kind}")
    if any(key in area.inputs for area in areas):
        return given
    return Indication(given.kind, plain_name(given.kind, given.name), given.state)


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
        self._sheet_zone: tzinfo | None = None  # if the heading of the times gives one

    def read(self, pages: Iterable[Page]) -> Iterator[Event]:
        """Yields the events of one file, but for the last scan, which the next file may add to.

        A bad row is reported and skipped; an ambiguous date ends the file.
        """
        if any(area.id == EVERY_AREA for area in self._areas):
            self._report.error(None, 'id = "*" needs a Network Rail recording, and this is not one')
            return
        try:
            for sheet in log_sheets(pages, self._report):
                yield from self._events_of_sheet(sheet)
        except AmbiguousDateError:
            self._open_scans.clear()

    def _events_of_sheet(self, sheet: LogSheet) -> Iterator[Event]:
        report = self._report
        clock = LogClock(self._order, report)
        names, values = Dittos("name", report), Dittos("value", report)
        self._sheet_zone = UTC if sheet.is_in_utc else None
        titles = ""
        for line, cells in sheet.rows:
            if cells[TITLES] != titles:
                for title in cells[TITLES].split("\n")[-1 if titles else 0 :]:
                    clock.take_title(title)
                titles = cells[TITLES]
            date, time, name = cells.get("date", ""), cells["time"], cells["name"]
            is_title = not (cells["event"] or name) and (not (date and time) or date == time)
            if is_title and clock.take_title(date or time):
                continue
            report.messages += 1
            try:
                moment = clock.moment(date, time, line)
                name = names.filled(name, line)
                value = values.filled(cells["value"] or cells["description"], line)
                given = parse_row(cells["event"], name, value)
                yield from self._events_of_row(line, moment, given, cells["area"])
            except AmbiguousDateError as error:
                report.error(line, error.with_option)
                raise
            except ValueError as error:
                report.error(line, str(error))

    def _events_of_row(self, line: int, moment: str, given: LogRow, named: str) -> Iterator[Event]:
        """Yields the events of a row, which may name its area."""
        areas = self._areas
        if named:
            areas = [area for area in areas if area.id == area_id(named)]
            if not areas:
                self._report.passed_over["for other areas"] += 1
                return
        # Read before the row can be passed over, so that a bad time is always reported.
        times = {area: self._time(area, moment, line) for area in areas}
        if isinstance(given, Indication) and _is_odd_name(given.name):
            given = _as_named_in(areas, given)
        for area in self._areas_concerned(areas, given, line):
            time = times[area]
            if area not in self._latest:
                yield Event(area, time, at_rest(area))
            self._latest[area] = moment, time
            if isinstance(given, Indication):
                yield from self._add_to_scan(area, time, given)
                continue
            yield from self.finish_scans()
            if isinstance(given, ExpectRow):
                self._report.expectation = given
                yield Event(area, time, Tick(), line)
            else:
                yield Event(area, time, given, line)

    def _add_to_scan(self, area: Area, time: datetime, indication: Indication) -> Iterator[Event]:
        """Adds to the area's open scan, first yielding the open scans if the time has changed."""
        if any(begun != time for begun, _ in self._open_scans.values()):
            yield from self.finish_scans()
        _, indications = self._open_scans.setdefault(area, (time, []))
        indications.append(indication)

    def _areas_concerned(self, areas: Sequence[Area], given: LogRow, line: int) -> Sequence[Area]:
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
        time = parse_moment(
            text, self._sheet_zone or area.settings.zone, self._order, after=last_time
        )
        if last_time and time < last_time:
            self._report.warning(line, f"the time goes back from {last_text}; taken in file order")
        return time

    def finish_scans(self) -> Iterator[Event]:
        """Yields the scans that were open."""
        for area, (time, indications) in self._open_scans.items():
            yield Event(area, time, Scan(indications))
        self._open_scans.clear()
