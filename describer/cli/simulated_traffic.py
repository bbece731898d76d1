"""Chooses the trains that `simulate`, `demo` and `test` run over an area."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Final

from describer.cli.options import SIMULATED_START, Dates
from describer.cli.printing import print_stderr
from describer.cli.user_errors import reporting_bad_values
from drivers.simulator.booked import BookedTrains
from drivers.simulator.faults import Faults
from drivers.simulator.layout import check_layout
from drivers.simulator.model import Layout
from drivers.simulator.railway import NOTICE_SECONDS, Railway
from stepping_tables.area import Area
from stepping_tables.files.times import parse_moment
from stepping_tables.findings import AreaError, counted, some_of
from stepping_tables.loading import area_folder

# How far ahead a timetable's first train is looked for.
_LOOK_AHEAD: Final = timedelta(days=370)


@dataclass
class Traffic:
    """A railway, and the timetable that its trains keep. With none, they are its services."""

    area: Area
    layout: Layout
    booked: BookedTrains | None = None
    timetables: Sequence[Path] = ()  # the files that `booked` came from

    def railway(
        self, start: datetime, end: datetime, seed: int, faults: Faults | None = None
    ) -> Railway:
        journeys = self.booked.between(start, end) if self.booked else None
        return Railway(self.layout, start, seed, faults, booked=journeys)

    def period(self, start: str, hours: float) -> tuple[datetime, datetime]:
        """When a run begins and ends, from `--start` and `--hours`.

        If the timetable has no trains then, it says so. The usual start is then put off until the
        next train, and if there is no next train they are made up.
        """
        with reporting_bad_values("--start"):
            begin = parse_moment(start, self.area.settings.zone)
        length = timedelta(hours=hours)
        if self.booked is None or self.booked.trips.first_time(begin, begin + length):
            return begin, begin + length
        first = self.booked.trips.first_time(begin, begin + _LOOK_AHEAD)
        if first is None:
            self.booked = None
            print_stderr(
                f"no train is timed at a reporting point in the year from {self._local(begin)}, "
                "so the trains are made up"
            )
        elif start == SIMULATED_START:
            begin = first - timedelta(seconds=2 * NOTICE_SECONDS)
            print_stderr(f"starting at {self._local(begin)}, for the timetable's next train")
        else:
            print_stderr(f"the timetable has no train until {self._local(first)}")
        return begin, begin + length

    def tell_of_missing_trains(self, railway: Railway) -> None:
        if self.booked and (names := [*self.booked.not_kept, *self.booked.trips.undescribed]):
            trains = counted(len(names), "train")
            why = "no line leads to one of its places, or its description cannot be keyed"
            print_stderr(f"{trains} cannot run as booked ({some_of(names)}): {why}")
        if self.booked and railway.journeys_cancelled:
            trains = counted(railway.journeys_cancelled, "train")
            print_stderr(f"{trains} cancelled, for too many were waiting to come in")

    def _local(self, time: datetime) -> str:
        return f"{time.astimezone(self.area.settings.zone):%Y-%m-%d %H:%M}"


@contextmanager
def simulated_traffic(
    location: str,
    area: Area,
    timetables: Sequence[Path] = (),
    dates: Dates | None = None,
    encoding: str | None = None,
) -> Iterator[Traffic]:
    """The trains of `timetables`, or else of railway.toml, or of the area's timetable, or made up.

    It prints any warnings, and raises AreaError if the railway cannot be run.
    """
    folder = area_folder(location)
    layout, findings = check_layout(folder, area, with_services=not timetables)
    if layout is None:
        raise AreaError(findings)
    traffic = Traffic(area, layout)
    with ExitStack() as stack:
        if all(service.is_dispatched for service in layout.services):
            from describer.cli.databases import temporary_timetables
            from describer.offline.unloaded_timetables import own_timetables, unloaded_timetables

            findings += [] if timetables else unloaded_timetables(folder, area)
            traffic.timetables = files = timetables or own_timetables(area)
            try:
                store = stack.enter_context(temporary_timetables(files, [area], dates, encoding))
                traffic.booked = BookedTrains(layout, area, store) if store else None
            except AreaError as error:
                if timetables:
                    raise
                print_stderr(f"{error}\nthe timetable cannot be loaded, so the trains are made up")
        for finding in findings:
            print_stderr(finding)
        yield traffic
