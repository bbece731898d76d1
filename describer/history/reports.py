"""Answers a question about the past, as rows."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo
from fnmatch import fnmatchcase
from functools import partial
from typing import Final
from zoneinfo import ZoneInfo

import msgspec

from db.register import KnownArea
from describer.history.period import Period
from describer.history.store import HistoryStore
from describer.messages import records as r
from describer.messages.api_responses import Graph
from describer.messages.enquiries import Enquiry, Table
from describer.messages.record_text import sentence
from describer.messages.stream import is_notable
from describer.reporting.graphs import train_graph
from describer.reporting.punctuality import Row, punctuality, time_lost
from stepping_tables.findings import quoted, suggestion
from stepping_tables.names import MARKER
from stepping_tables.reporting_points import location_code

MAX_ROWS: Final = 500_000

_RUNNING_ON: Final = timedelta(hours=12)
_COLUMNS: Final = {
    "register": (
        "time",
        "area",
        "description",
        "location",
        "name",
        "event",
        "direction",
        "line",
        "platform",
        "booked",
        "late_seconds",
        "origin",
        "destination",
        "by_hand",
    ),
    "train": ("time", "area", "train", "type", "description", "from", "to", "text", "by"),
    "positions": (
        "area",
        "berth",
        "position",
        "description",
        "train",
        "since",
        "working",
        "journey",
        "late_seconds",
    ),
    "sections": ("section", "trains", "lost_seconds", "regained_seconds", "worst_seconds"),
    "alarms": ("time", "area", "id", "alarm", "event", "berth", "text", "by"),
    "actions": ("time", "area", "by", "type", "text"),
    "speeds": ("time", "area", "description", "section", "mph", "plus_or_minus", "seconds"),
}
_PUNCTUALITY: Final = (
    "trains",
    "within_2_percent",
    "within_5_percent",
    "within_10_percent",
    "mean_late_seconds",
    "worst_late_seconds",
)
_ALARM_RECORDS: Final = {
    r.Alarm: "raised",
    r.AlarmAcknowledged: "acknowledged",
    r.AlarmCleared: "cleared",
}


class ReportQuery:
    """Raises ValueError, with words for the user, if the question cannot be understood."""

    def __init__(self, past: HistoryStore, asked: Enquiry, now: datetime) -> None:
        self._past, self._asked, self._now = past, asked, now
        known = {area.id: area for area in past.live.areas()}
        if (name := asked.area.upper()) and name not in known:
            raise ValueError(
                f"there is no history of an area {quoted(name)}{suggestion(name, known)}"
            )
        self._areas = [known[name]] if name else list(known.values())
        self._zone: tzinfo = (
            ZoneInfo(self._areas[0].zone) if self._areas else now.tzinfo or ZoneInfo("UTC")
        )
        self._period = Period(asked, now, self._zone)
        self.start, self.end = self._period.start, self._period.end

    def table(self) -> Table:
        asked = self._asked
        rows: list[Row] = []
        if asked.kind in ("punctuality", "sections"):
            reports = [each for area in self._areas for each in self._reports(area)]
            rows = (
                time_lost(reports)
                if asked.kind == "sections"
                else list(punctuality(reports, asked.by))
            )
        else:
            for area in self._areas:
                zone = ZoneInfo(area.zone)
                for row in getattr(self, f"_{asked.kind}_rows")(area):
                    rows.append(
                        {
                            k: v.astimezone(zone) if isinstance(v, datetime) else v
                            for k, v in row.items()
                        }
                    )
                    if len(rows) > MAX_ROWS:
                        raise ValueError(
                            f"that is over {MAX_ROWS:,} rows: ask for a shorter period"
                        )
            if asked.kind != "positions":
                rows.sort(
                    key=lambda row: (
                        row["time"].timestamp() if isinstance(row["time"], datetime) else 0
                    )
                )
        columns = _COLUMNS.get(asked.kind) or (asked.by, *_PUNCTUALITY)
        rows = [{column: row.get(column) for column in columns} for row in rows]
        if words := asked.search.lower().split():
            texts = (
                " ".join(str(value) for value in row.values() if value).lower() for row in rows
            )
            rows = [
                row
                for row, text in zip(rows, texts, strict=True)
                if all(word in text for word in words)
            ]
        when = (
            f"{self._instant.astimezone(self._zone):%a %d %b %Y %H:%M:%S}"
            if asked.kind == "positions"
            else str(self._period)
        )
        title = ", ".join(filter(None, (self._names, asked.train.upper(), asked.at, when)))
        return Table(
            f"{asked.kind.title()}: {title}", columns, rows[-asked.limit :] if asked.limit else rows
        )

    def graph(self) -> Graph:
        reporting = [area for area in self._areas if len(self._areas) == 1 or self._reports(area)]
        if len(reporting) != 1:
            raise ValueError(
                "a graph is of one area: say which" if reporting else "no train was reported then"
            )
        [area] = reporting
        marks = [
            record for _, record in self._notable(area) if isinstance(record, r.Alarm | r.Note)
        ]
        via = [location_code(place) for place in self._asked.via.split(",") if place.strip()]
        period = self.start.astimezone(self._zone), self.end.astimezone(self._zone)
        distances = msgspec.json.decode(area.distances, type=dict[str, float])
        return train_graph(
            f"{area.name}, {self._period}",
            period,
            self._reports(area),
            marks,
            distances,
            list(dict.fromkeys(via)),
        )

    @property
    def _names(self) -> str:
        return self._areas[0].name if len(self._areas) == 1 else "all areas"

    @property
    def _instant(self) -> datetime:
        return self._period.moment(self._asked.time) if self._asked.time else self._now

    def _is_wanted(self, description: str) -> bool:
        train = self._asked.train.upper()
        return not train or (
            description == train if train == MARKER else fnmatchcase(description.upper(), train)
        )

    def _filed(self, area: KnownArea) -> list[r.Report | r.Speed]:
        train, place = self._asked.train.upper(), location_code(self._asked.at)
        exact = train if not set(train) & set("*?") else None
        found = {
            each.position: each.record
            for register in self._past.between(area.id, self.start, self.end)
            for each in register.reports(
                area.id, self.start, self.end, description=exact, location=place
            )
        }
        ordered = sorted(found, key=lambda position: (found[position].time, position))
        return [
            found[position] for position in ordered if self._is_wanted(found[position].description)
        ]

    def _reports(self, area: KnownArea) -> list[r.Report]:
        return [record for record in self._filed(area) if isinstance(record, r.Report)]

    def _register_rows(self, area: KnownArea) -> Iterator[Row]:
        return map(msgspec.structs.asdict, self._reports(area))

    def _speeds_rows(self, area: KnownArea) -> Iterator[Row]:
        return (
            msgspec.structs.asdict(each) for each in self._filed(area) if isinstance(each, r.Speed)
        )

    def _train_rows(self, area: KnownArea) -> Iterator[Row]:
        if not (description := self._asked.train.upper()):
            raise ValueError("say which train")
        # A train that was named the day before may have run on into this one.
        start, end = self.start - _RUNNING_ON, self.end + _RUNNING_ON
        registers = partial(self._past.between, area.id, start, end)
        trains = set().union(
            *(each.trains_named(area.id, description, start, self.end) for each in registers())
        )
        entries = {
            entry.seq: entry
            for each in registers()
            for train in trains
            for entry in each.entries_about(area.id, train, start, end)
        }
        stories = defaultdict(list)
        for entry in (entries[seq] for seq in sorted(entries)):
            for record in (
                record
                for record in entry.records
                if not isinstance(record, r.Housekeeping | r.Bookkeeping)
            ):
                for train in trains.intersection(r.trains_in(record)):
                    stories[train].append((entry.origin, record))
        for train, story in stories.items():
            if any(self.start <= record.time < self.end for _, record in story):
                for origin, record in story:
                    by = origin if is_notable(record) else None
                    fields = msgspec.to_builtins(record, builtin_types=[datetime])
                    yield fields | {"train": train, "text": sentence(record), "by": by}

    def _positions_rows(self, area: KnownArea) -> Iterator[Row]:
        moment = self._instant
        [state] = [
            each.recover(area.id, each.seq_at(area.id, moment)).memory.state
            for each in self._past.holding(area.id, moment)
        ]
        for berth in sorted(state.berths):
            for position, occupant in enumerate(state.approaching(berth), 1):
                for train in () if occupant.copy else occupant.trains:
                    run = state.runs.get(train.train)
                    working = run.working if run else None
                    if self._is_wanted(train.description):
                        yield {
                            "area": area.id,
                            "berth": berth,
                            "position": position,
                            "description": train.description,
                            "train": train.train,
                            "since": state.filled_at[berth] if position == 1 else None,
                            "working": working and working.key,
                            "journey": working and working.journey,
                            "late_seconds": run and run.late_at(moment),
                        }

    def _notable(self, area: KnownArea) -> Iterator[tuple[str, r.Record]]:
        registers = self._past.between(area.id, self.start, self.end)
        entries = {
            entry.seq: entry
            for each in registers
            for entry in each.notable(area.id, self.start, self.end)
        }
        for entry in (entries[seq] for seq in sorted(entries)):
            yield from ((entry.origin, record) for record in entry.records if is_notable(record))

    def _alarms_rows(self, area: KnownArea) -> Iterator[Row]:
        for origin, record in self._notable(area):
            if (event := _ALARM_RECORDS.get(type(record))) and self._is_wanted(
                getattr(record, "description", None) or ""
            ):
                by = origin if event == "acknowledged" else None
                yield msgspec.structs.asdict(record) | {
                    "event": event,
                    "text": sentence(record),
                    "by": by,
                }

    def _actions_rows(self, area: KnownArea) -> Iterator[Row]:
        for origin, record in self._notable(area):
            by = "timetable" if getattr(record, "cause", "") == "timetable" else origin
            if not isinstance(record, r.Alarm | r.AlarmCleared | r.LinkChanged) and self._is_wanted(
                getattr(record, "description", "")
            ):
                yield {
                    "time": record.time,
                    "area": area.id,
                    "by": by,
                    "type": record.type,
                    "text": sentence(record),
                }
