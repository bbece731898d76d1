"""Answers an enquiry about the past, with a table or a train graph."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from typing import Final
from zoneinfo import ZoneInfo

import msgspec

from db.register import KnownArea
from describer.history.period import Period
from describer.history.report_rows import AreaRows
from describer.history.store import HistoryStore
from describer.messages.api_responses import Graph
from describer.messages.enquiries import Enquiry, Table
from describer.messages.records import Report
from describer.reporting.graphs import train_graph
from describer.reporting.punctuality import Row, punctuality, time_lost
from stepping_tables.findings import quoted, suggestion
from stepping_tables.reporting_points import location_code

MAX_ROWS: Final = 500_000

_COLUMNS: Final = {
    "register": (
        *("time", "area", "description", "location", "name", "event", "direction", "line"),
        *("platform", "booked", "late_seconds", "origin", "destination", "by_hand", "estimated"),
    ),
    "train": ("time", "area", "train", "type", "description", "from", "to", "text", "by"),
    "positions": (
        *("area", "berth", "position", "description", "train", "since"),
        *("working", "journey", "late_seconds"),
    ),
    # These follow a column for whatever the trains are grouped by.
    "punctuality": (
        *("trains", "within_2_percent", "within_5_percent", "within_10_percent"),
        *("mean_late_seconds", "worst_late_seconds"),
    ),
    "sections": ("section", "trains", "lost_seconds", "regained_seconds", "worst_seconds"),
    "alarms": ("time", "area", "id", "alarm", "event", "berth", "text", "by"),
    "actions": ("time", "area", "by", "type", "text"),
    "speeds": ("time", "area", "description", "section", "mph", "plus_or_minus", "seconds"),
}


class ReportQuery:
    """An enquiry whose areas and period have been worked out, ready to be answered.

    Making one, or asking it for an answer, raises ValueError with a message for the user if the
    enquiry cannot be understood.
    """

    def __init__(self, store: HistoryStore, asked: Enquiry, now: datetime) -> None:
        self._asked = asked
        self._now = now
        self._areas = _areas_named(store, asked.area.upper())
        # Typed times are taken to be those of the first area.
        self._zone: tzinfo = (
            ZoneInfo(self._areas[0].zone) if self._areas else now.tzinfo or ZoneInfo("UTC")
        )
        self._period = Period(asked, now, self._zone)
        self._rows_of = {
            area.id: AreaRows(store, area.id, asked, self._period) for area in self._areas
        }

    def table(self) -> Table:
        """Answers with the kind of report that was asked for."""
        asked = self._asked
        columns: tuple[str, ...] = _COLUMNS[asked.kind]
        if asked.kind == "punctuality":
            columns = (asked.by, *columns)
        rows = [{column: row.get(column) for column in columns} for row in self._rows()]
        if words := asked.search.lower().split():
            rows = [row for row in rows if _has_words(row, words)]
        if asked.limit:
            rows = rows[-asked.limit :]
        return Table(self._title() + self._caveat(), columns, rows)

    def graph(self) -> Graph:
        """Answers with a train graph, whatever kind of report was asked for."""
        area = self._area_to_graph()
        area_rows = self._area_rows(area)
        start, end = self._period.start, self._period.end
        via = [location_code(place) for place in self._asked.via.split(",") if place.strip()]
        reports, marks = area_rows.reports(), area_rows.graph_marks()
        return train_graph(
            title=f"{area.name}, {self._period}{self._caveat()}",
            period=(start.astimezone(self._zone), end.astimezone(self._zone)),
            reports=reports,
            marks=marks,
            distances=msgspec.json.decode(area.distances, type=dict[str, float]),
            via=via,
        )

    def _area_to_graph(self) -> KnownArea:
        """Returns the only area or, of several, the only one in which trains were reported."""
        if len(self._areas) == 1:
            return self._areas[0]
        with_trains = [area for area in self._areas if self._area_rows(area).reports()]
        if not with_trains:
            raise ValueError("no train was reported then")
        if len(with_trains) > 1:
            raise ValueError("a graph is of one area: say which")
        return with_trains[0]

    def _rows(self) -> list[Row]:
        kind = self._asked.kind
        if kind == "punctuality":
            return list(punctuality(self._all_reports(), self._asked.by))
        if kind == "sections":
            return time_lost(self._all_reports())
        rows = []
        for area in self._areas:
            zone = ZoneInfo(area.zone)
            for row in self._listing(area):
                rows.append(_in_zone(row, zone))
                if len(rows) > MAX_ROWS:
                    raise ValueError(f"that is over {MAX_ROWS:,} rows: ask for a shorter period")
        return rows if kind == "positions" else sorted(rows, key=_timestamp)

    def _listing(self, area: KnownArea) -> Iterator[Row]:
        """Returns an area's rows, for a report that lists things and does not sum them up."""
        rows = self._area_rows(area)
        if self._asked.kind == "positions":
            return rows.positions(self._moment())
        listings = {
            "register": rows.register,
            "train": rows.train,
            "alarms": rows.alarms,
            "actions": rows.actions,
            "speeds": rows.speeds,
        }
        return listings[self._asked.kind]()

    def _all_reports(self) -> list[Report]:
        return [report for area in self._areas for report in self._area_rows(area).reports()]

    def _area_rows(self, area: KnownArea) -> AreaRows:
        return self._rows_of[area.id]

    def _caveat(self) -> str:
        """Returns words for the end of a title, if damaged entries have been left out."""
        count = sum(len(rows.left_out) for rows in self._rows_of.values())
        entries = "entry" if count == 1 else "entries"
        return f" ({count} damaged journal {entries} left out)" if count else ""

    def _moment(self) -> datetime:
        """Returns the moment for which positions are wanted."""
        return self._period.moment(self._asked.time) if self._asked.time else self._now

    def _title(self) -> str:
        asked = self._asked
        where = self._areas[0].name if len(self._areas) == 1 else "all areas"
        if asked.kind == "positions":
            when = f"{self._moment().astimezone(self._zone):%a %d %b %Y %H:%M:%S}"
        else:
            when = str(self._period)
        parts = filter(None, (where, asked.train.upper(), asked.at, when))
        return f"{asked.kind.title()}: {', '.join(parts)}"


def _areas_named(store: HistoryStore, name: str) -> list[KnownArea]:
    """Returns the area with this id, or every area if it is empty."""
    known = {area.id: area for area in store.live.areas()}
    if not name:
        return list(known.values())
    if name not in known:
        raise ValueError(f"there is no history of an area {quoted(name)}{suggestion(name, known)}")
    return [known[name]]


def _in_zone(row: Row, zone: tzinfo) -> Row:
    return {
        column: value.astimezone(zone) if isinstance(value, datetime) else value
        for column, value in row.items()
    }


def _timestamp(row: Row) -> float:
    """Returns a row's time as a number, which sorts rightly even in an hour that is repeated."""
    time = row["time"]
    return time.timestamp() if isinstance(time, datetime) else 0


def _has_words(row: Row, words: list[str]) -> bool:
    text = " ".join(str(value) for value in row.values() if value).lower()
    return all(word in text for word in words)
