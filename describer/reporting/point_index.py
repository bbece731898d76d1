"""Finds the reporting points that a record passes, for each of SMART's step types."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from describer.messages import records as r
from describer.messages.state import AreaState
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint


class ReportingPointIndex:
    def __init__(self, area: Area) -> None:
        self._follows = area.settings.follows
        self._points: defaultdict[tuple[str, str, str], list[ReportingPoint]] = defaultdict(list)
        for point in area.reporting:
            several = point.step_type in "DE"
            self._points[
                "*" if several else point.step_type, "" if several else point.source, point.target
            ].append(point)
        # Where a move over several berths can start.
        self.starts = {point.source for point in area.reporting if point.step_type in "DE"}

    def passed(
        self, record: r.TrainRecord, state: AreaState
    ) -> Iterator[tuple[ReportingPoint, datetime]]:
        """Each with the time of its event."""
        for key in () if record.copy else self._keys(record):
            for point in self._points.get(key, ()):
                time: datetime | None = record.time
                if key[0] == "*":
                    direct = getattr(record, "source", None) == point.source
                    left = (
                        record.time
                        if direct
                        else state.trails.get(record.train, {}).get(point.source)
                    )
                    time = left if point.step_type == "D" else left and record.time
                if time:
                    yield point, time + timedelta(seconds=point.offset_seconds)

    def _keys(self, record: r.TrainRecord) -> list[tuple[str, str, str]]:
        if isinstance(record, r.Stepped | r.Queued) and record.source:
            source, to = record.source, record.to
            return [("B", source, to), ("F", source, ""), ("T", "", to), ("*", "", to)]
        # An area that steps has no steps from STIN or to COUT, but does the same by these.
        if isinstance(record, r.Cancelled) and record.cause != "timetable":
            leaves = not self._follows and record.cause in ("clear-out", "exit")
            return [("C", record.source, ""), *[("B", record.source, "COUT")][:leaves]]
        if isinstance(record, r.Interposed) and record.cause not in ("timetable", "undo"):
            enters = not (self._follows or record.replaced)
            return [("I", "", record.to), *[("B", "STIN", record.to)][:enters]]
        return []
