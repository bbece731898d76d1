"""Makes the rows of each kind of report that lists things, for one area.

A row may have more fields than its report has columns. `reports` picks the columns.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from fnmatch import translate
from typing import Final

import msgspec

from describer.history.area_history import AreaHistory
from describer.history.period import Period
from describer.history.store import HistoryStore
from describer.messages import records as r
from describer.messages.enquiries import Enquiry
from describer.messages.record_text import sentence
from describer.messages.stream import is_notable
from describer.reporting.punctuality import Row
from stepping_tables.names import MARKER
from stepping_tables.reporting_points import location_code

_ALARM_EVENTS: Final = {
    r.Alarm: "raised",
    r.AlarmAcknowledged: "acknowledged",
    r.AlarmCleared: "cleared",
}


class AreaRows:
    """One area's part of the answer to an enquiry, narrowed to the train and place asked for."""

    def __init__(self, store: HistoryStore, area: str, asked: Enquiry, period: Period) -> None:
        self._history = AreaHistory(store, area, period.start, period.end)
        self.left_out = self._history.left_out
        self._area = area
        self._train = asked.train.upper()
        self._pattern = re.compile(translate(self._train))
        self._location = location_code(asked.at)

    def reports(self) -> list[r.Report]:
        """Returns the arrivals, departures and passes, in order of time."""
        return [record for record in self._reports_and_speeds() if isinstance(record, r.Report)]

    def graph_marks(self) -> list[r.Alarm | r.Note]:
        """Returns the alarms and notes, whichever train they are about."""
        notable = self._history.notable()
        return [record for _, record in notable if isinstance(record, r.Alarm | r.Note)]

    def register(self) -> Iterator[Row]:
        return map(msgspec.structs.asdict, self.reports())

    def speeds(self) -> Iterator[Row]:
        for record in self._reports_and_speeds():
            if isinstance(record, r.Speed):
                yield msgspec.structs.asdict(record)

    def train(self) -> Iterator[Row]:
        """Yields a row for each thing that happened to each train that had the description."""
        if not self._train:
            raise ValueError("say which train")
        for train, story in self._history.train_stories(self._train).items():
            for origin, record in story:
                by = origin if is_notable(record) else None
                fields = msgspec.to_builtins(record, builtin_types=[datetime])
                yield fields | {"train": train, "text": sentence(record), "by": by}

    def positions(self, moment: datetime) -> Iterator[Row]:
        """Yields a row for each train that was in a berth, or queued for one, at a moment."""
        state = self._history.state_at(moment)
        for berth in sorted(state.berths):
            for position, occupant in enumerate(state.approaching(berth), 1):
                if occupant.copy:
                    continue
                for train in occupant.trains:
                    if not self._is_wanted(train.description):
                        continue
                    run = state.runs.get(train.train)
                    working = run.working if run else None
                    yield {
                        "area": self._area,
                        "berth": berth,
                        "position": position,
                        "description": train.description,
                        "train": train.train,
                        "since": state.filled_at[berth] if position == 1 else None,
                        "working": working.key if working else None,
                        "journey": working.journey if working else None,
                        "late_seconds": run.late_at(moment) if run else None,
                    }

    def alarms(self) -> Iterator[Row]:
        """Yields a row for each time that an alarm was raised, acknowledged or cleared."""
        for origin, record in self._history.notable():
            event = _ALARM_EVENTS.get(type(record))
            if event and self._is_wanted(getattr(record, "description", None) or ""):
                by = origin if event == "acknowledged" else None
                fields = msgspec.structs.asdict(record)
                yield fields | {"event": event, "text": sentence(record), "by": by}

    def actions(self) -> Iterator[Row]:
        """Yields a row for each thing that a person, or the timetable, did."""
        for origin, record in self._history.notable():
            if isinstance(record, r.Alarm | r.AlarmCleared | r.LinkChanged):
                continue
            if self._is_wanted(getattr(record, "description", "")):
                yield {
                    "time": record.time,
                    "area": self._area,
                    "by": origin,
                    "type": record.type,
                    "text": sentence(record),
                }

    def _reports_and_speeds(self) -> list[r.Report | r.Speed]:
        # The database can look for one description, but not for a pattern.
        is_pattern = "*" in self._train or "?" in self._train
        description = None if is_pattern else self._train
        found = self._history.reports_and_speeds(description, self._location)
        return [record for record in found if self._is_wanted(record.description)]

    def _is_wanted(self, description: str) -> bool:
        """True if a description fits the one asked for, in which ? and * are wildcards."""
        if not self._train:
            return True
        if self._train == MARKER:  # these stars stand for an undescribed train, and not for any
            return description == MARKER
        return bool(self._pattern.match(description.upper()))
