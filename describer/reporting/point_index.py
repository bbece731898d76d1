"""Finds the reporting points that a record passes.

Each point has one of the step types of Network Rail's SMART data:

    B     a step between two berths
    F, T  a step from a berth to any other, and from any other to a berth
    I, C  an interpose, and a cancel or clear out
    D, E  a long move, over several berths, timed at its first step (D) or its last (E)
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from describer.messages import records as r
from describer.messages.state import AreaState
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint

_LONG_MOVE_TYPES: Final = ("D", "E")
# Long moves of both types are indexed together under this, by the berth in which they end.
_LONG_MOVE: Final = "long move"
_NO_MOVEMENT: Final = ("timetable", "recovered", "set-aside")  # the causes of such cancels


class Passing(NamedTuple):
    """A reporting point that a train has passed, and the time to report, with the offset added."""

    point: ReportingPoint
    time: datetime
    estimated: bool = False


class _PointKey(NamedTuple):
    """What a reporting point is looked up by: its step type, and the berths that it names."""

    step_type: str
    source: str = ""
    target: str = ""


class ReportingPointIndex:
    """An area's reporting points, indexed so that a record finds its own without a search."""

    def __init__(self, area: Area) -> None:
        self._follows = area.settings.follows
        self._points: defaultdict[_PointKey, list[ReportingPoint]] = defaultdict(list)
        # A train that leaves one of these berths must leave a trail, to show that it came that way.
        self.long_move_starts: set[str] = set()
        for point in area.reporting:
            if point.step_type in _LONG_MOVE_TYPES:
                self.long_move_starts.add(point.source)
                key = _PointKey(_LONG_MOVE, target=point.target)
            else:
                key = _PointKey(point.step_type, point.source, point.target)
            self._points[key].append(point)

    def passed(self, record: r.TrainRecord, state: AreaState) -> list[Passing]:
        """The points that a record passes, earliest first."""
        passings = []
        for key in self._keys(record):
            for point in self._points.get(key, ()):
                if time := _time_passed(point, record, state):
                    time += timedelta(seconds=point.offset_seconds)
                    passings.append(
                        Passing(point, time, getattr(record, "estimated", None) is not None)
                    )
        return sorted(passings, key=lambda passing: passing.time)

    def _keys(self, record: r.TrainRecord) -> Iterator[_PointKey]:
        """The keys of the points that a record could pass.

        SMART has trains step in from STIN and out to COUT. An area that makes its own steps has no
        such berths, so its interposes and clear outs stand for those steps.
        """
        if isinstance(record, r.Stepped | r.Queued) and record.source:
            if record.taken_back:
                return
            yield _PointKey("B", record.source, record.to)
            yield _PointKey("F", source=record.source)
            yield _PointKey("T", target=record.to)
            yield _PointKey(_LONG_MOVE, target=record.to)
        elif isinstance(record, r.Cancelled) and record.cause not in _NO_MOVEMENT:
            yield _PointKey("C", source=record.source)
            if not self._follows and record.cause in ("clear-out", "exit"):
                yield _PointKey("B", record.source, "COUT")
        elif isinstance(record, r.Interposed) and record.cause not in ("timetable", "undo"):
            yield _PointKey("I", target=record.to)
            if not self._follows and not record.replaced:
                yield _PointKey("B", "STIN", record.to)


def _time_passed(point: ReportingPoint, record: r.TrainRecord, state: AreaState) -> datetime | None:
    """When a train passed a point. It has not passed a long move unless it came from its start."""
    if point.step_type not in _LONG_MOVE_TYPES or getattr(record, "source", None) == point.source:
        return record.time
    started = state.trails.get(record.train, {}).get(point.source)
    if started is None:
        return None
    return started if point.step_type == "D" else record.time
