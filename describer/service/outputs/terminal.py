"""What a remote terminal can ask, and the code of each way in which it can be refused."""

from typing import Final, cast

from describer.errors import UnavailableError
from describer.messages.commands import ReportByHand
from describer.messages.interrogation import MAX_QUERY_LENGTH, Sighting, interrogate
from describer.messages.record_text import lateness
from describer.messages.records import Refused, Report
from describer.messages.workings import Event
from describer.reporting.manual_reports import keyed_point, keyed_time
from describer.service.outputs.report_lines import COLUMNS, report_line
from describer.service.service import Service

_FORMS: Final = {
    "I": "I BERTH, or I DESCRIPTION",
    "ALL": "ALL",
    "R": "R DESCRIPTION LOCATION ARR|DEP|PASS TIME [PLATFORM]",
}
_EVENTS: Final = {"A": "arrive", "D": "depart", "P": "pass"}


class RemoteTerminal:
    def __init__(self, service: Service, area: str, name: str) -> None:
        self._service, self._area, self._name = service, area, name

    async def answer(self, request: str) -> list[str]:
        if len(request) > COLUMNS:
            return [f"E01 a request is at most {COLUMNS} characters"]
        if self._service.trouble:
            return ["E09 the describer cannot answer just now"]
        match request.upper().split():
            case ["I", query] if len(query) <= MAX_QUERY_LENGTH:
                return self._sightings(query, both_ways=True) or [f"{query} is not in any berth"]
            case ["ALL"]:
                lines = self._sightings("*", both_ways=False)
                return [*lines, f"{len(lines)} in all"]
            case ["R", description, *rest] if len(rest) >= 3:
                return await self._report(description, rest)
            case [word, *_] if word in _FORMS:
                return [f"E02 incomplete or too long: use {_FORMS[word]}"]
            case ["?" | "H" | "HELP"]:
                return list(_FORMS.values())
        return ["E01 not understood; key ? for help"]

    def _sightings(self, query: str, *, both_ways: bool) -> list[str]:
        served = self._service.areas[self._area]
        found = interrogate(
            self._area,
            served.state,
            served.area.berths,
            query,
            None if both_ways else "description",
        )
        return [self._line(each) for each in found if both_ways or not each.copy]

    def _line(self, found: Sighting) -> str:
        run = self._service.areas[self._area].state.runs.get(found.train or 0)
        running = (
            f"{lateness(run.late_at(self._service.time_in(self._area))):17}{run.working.journey}"
            if run and run.working
            else ""
        )
        place = found.berth + (f"/{found.position}" if found.position > 1 else "")
        return f"{found.description or 'empty':9}{place:9}{running}".rstrip()

    async def _report(self, description: str, words: list[str]) -> list[str]:
        area = self._service.areas[self._area].area
        at = next(
            (
                n
                for n, word in enumerate(words)
                if n and word in ("ARR", "DEP", "PASS", "PAS", *_EVENTS)
            ),
            None,
        )
        if at is None:
            return ["E05 the event must be ARR, DEP or PASS"]
        if not 1 <= len(rest := words[at + 1 :]) <= 2:
            return ["E02 incomplete: give the time, and perhaps the platform, after the event"]
        code = "E03"
        try:
            event = cast(Event, _EVENTS[words[at][0]])
            command = ReportByHand(
                description, " ".join(words[:at]), event, rest[0], "".join(rest[1:])
            )
            code = "E04"
            keyed_point(command, area)
            code = "E06"
            keyed_time(command.time, area, self._service.time_in(self._area))
            outcome = await self._service.submit(self._area, command, f"terminal {self._name}")
        except ValueError as error:
            return [f"{code} {error}"]
        except UnavailableError:
            return ["E09 the report could not be stored"]
        return [
            f"E07 {record.reason}"
            if isinstance(record, Refused)
            else f"OK {report_line(record, area.settings.zone)[11:]}"
            for record in outcome.records
            if isinstance(record, Refused | Report)
        ]
