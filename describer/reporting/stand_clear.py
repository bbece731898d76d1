"""Says when passengers must stand clear, because a train will pass their platform."""

from collections import defaultdict
from collections.abc import Iterator

from describer.messages.records import StandClear, Stepped
from describer.messages.workings import Run, Working
from describer.timetable.book import Places
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint


class StandClearWarnings:
    """Warns a platform as a matched train that will not stop enters the berth before it."""

    def __init__(self, area: Area, places: Places) -> None:
        self._places = places
        # For each berth before a station, the reporting points that lead into its platforms.
        self._ways_in: defaultdict[str, list[ReportingPoint]] = defaultdict(list)
        for point in area.reporting:
            if point.platform and point.source and point.event != "depart":
                self._ways_in[point.source].append(point)

    def warnings(self, step: Stepped, run: Run | None) -> Iterator[StandClear]:
        """The warnings that a step calls for. `run` is that of the train that stepped."""
        if run is None or run.working is None:
            return
        calls_ahead = run.working.calls[run.current_call :]
        stops_ahead = {call.location for call in calls_ahead if not call.passing}
        for location, platform in self._platforms_neared(step, run.working):
            if stops_ahead.isdisjoint(self._places.codes_of(location)):
                yield StandClear(
                    step.time, step.area, step.description, step.train, location, platform
                )

    def _platforms_neared(self, step: Stepped, working: Working) -> Iterator[tuple[str, str]]:
        """The location and platform of each that this step newly shows the train to be nearing."""
        if ways_in := self._ways_in.get(step.source):
            # It may have taken another platform than the one that was warned, or none could be.
            warned = self._likely_platform(working, ways_in)
            for point in ways_in:
                if point.target == step.to and point.platform != warned:
                    yield point.location, point.platform
        ways_in = self._ways_in.get(step.to)
        if ways_in and (platform := self._likely_platform(working, ways_in)):
            yield ways_in[0].location, platform

    def _likely_platform(self, working: Working, ways_in: list[ReportingPoint]) -> str | None:
        """The only platform that these points lead to, or else the booked one among them."""
        platforms = {point.platform for point in ways_in}
        if len(platforms) > 1:
            codes = self._places.codes_of(ways_in[0].location)
            platforms &= {call.platform for call in working.calls if call.location in codes}
        return min(platforms, default=None)
