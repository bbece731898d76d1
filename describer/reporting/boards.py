"""Passenger information: the arrivals and departures at a station."""

from datetime import datetime, timedelta
from typing import Final, Literal

from describer.messages.state import AreaState
from describer.messages.stream import Board, BoardRow
from describer.messages.workings import Call, CallEvent, Run, Working, call_events
from describer.reporting.outlook import STILL_EXPECTED
from describer.timetable.matching import Timetable
from stepping_tables.area import Area

# The most arrivals, and the most departures, on a board.
MAX_ROWS: Final = 20

_LOOK_AHEAD: Final = timedelta(hours=12)
# A train that is less late than this is on time.
_LATE: Final = timedelta(minutes=1)
# The classes of light engines, parcels, freight and empty stock.
_NOT_FOR_PASSENGERS: Final = tuple("0345678")


def stations(area: Area) -> dict[str, str]:
    """Each location that trains are reported stopping at, with its name."""
    return {
        point.location: point.name or point.location
        for point in area.reporting
        if point.event != "pass"
    }


def board(
    area: Area, timetable: Timetable, state: AreaState, location: str, now: datetime
) -> Board:
    """The next arrivals and departures at one of the area's `stations`, in booked order."""
    names = stations(area)
    codes = timetable.places.codes_of(location)
    rows = _BoardRows(state, names, now)
    arrivals, departures = [], []
    for working in timetable.workings():
        for index, call in enumerate(working.calls):
            if call.location in codes and _is_for_passengers(working, index):
                arrival, departure = call_events(index)
                arrivals.append(rows.row(working, arrival))
                departures.append(rows.row(working, departure))
    return Board(
        area=area.id,
        location=location,
        name=names[location],
        timezone=area.settings.zone.key,
        arrivals=_earliest(arrivals),
        departures=_earliest(departures),
    )


def _is_for_passengers(working: Working, index: int) -> bool:
    """True if the call with this index is a passenger train's public stop."""
    carries_passengers = not working.description_at(index).startswith(_NOT_FOR_PASSENGERS)
    return carries_passengers and _is_public_stop(working.calls[index])


def _is_public_stop(call: Call) -> bool:
    return call.public and not call.passing


def _earliest(rows: list[BoardRow | None]) -> list[BoardRow]:
    shown = [row for row in rows if row]
    return sorted(shown, key=lambda row: (row.booked, row.working))[:MAX_ROWS]


class _BoardRows:
    """Makes the rows of a board as things stand at one moment."""

    def __init__(self, state: AreaState, names: dict[str, str], now: datetime) -> None:
        self._runs = state.runs_by_working()
        self._finished = state.finished
        self._names = names
        self._now = now

    def row(self, working: Working, event: CallEvent) -> BoardRow | None:
        """The row for an arrival or a departure, unless it is over or too far off."""
        booked = working.booked(event)
        if booked is None:
            return None
        run = self._runs.get(working.key)
        expected = self._expected(run, event) if run else self._expected_unseen(working, booked)
        if expected is None:
            return None
        status = self._status(working, run, booked, expected)
        calls_ahead = working.calls[event.call + 1 :]
        return BoardRow(
            working=working.key,
            description=working.description_at(event.call),
            origin=self._name_of(working.calls[0]),
            destination=self._name_of(working.calls[-1]),
            booked=booked,
            expected=None if status in ("cancelled", "delayed") else expected,
            platform=_reported_platform(run, event) or working.calls[event.call].platform,
            status=status,
            calling_at=[self._name_of(call) for call in calls_ahead if _is_public_stop(call)],
        )

    def _expected(self, run: Run, event: CallEvent) -> datetime | None:
        """When a train that is in the area is expected, unless the event is over."""
        if event > run.last_event:
            return run.expected(self._now).get(event)
        # An arrival is reported on the approach, a little before it happens.
        actual = run.actual_time(event)
        return actual if actual and actual >= self._now else None

    def _expected_unseen(self, working: Working, booked: datetime) -> datetime | None:
        """The booked time of a train that is not in the area, if it is to be shown."""
        in_period = self._now - STILL_EXPECTED < booked < self._now + _LOOK_AHEAD
        return booked if in_period and working.key not in self._finished else None

    def _status(
        self, working: Working, run: Run | None, booked: datetime, expected: datetime
    ) -> Literal["on time", "late", "delayed", "cancelled"]:
        if working.cancelled:
            return "cancelled"
        if run is None and self._now - booked > _LATE:
            return "delayed"  # it has not appeared, so there is no knowing how late it is
        return "late" if expected - booked >= _LATE else "on time"

    def _name_of(self, call: Call) -> str:
        """The area's name for a place, or else the timetable's."""
        return self._names.get(call.location, call.title)


def _reported_platform(run: Run | None, event: CallEvent) -> str | None:
    """The platform at which a train was last reported, if that was at this event's call."""
    if run and run.actual and run.last_event.call == event.call:
        return run.last_platform
    return None
