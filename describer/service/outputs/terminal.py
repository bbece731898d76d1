"""What a remote terminal can ask, and the code of each way in which it can be refused."""

from typing import Final

from describer.errors import UnavailableError
from describer.messages.commands import ReportByHand
from describer.messages.interrogation import MAX_QUERY_LENGTH, By, Sighting, interrogate
from describer.messages.record_text import lateness
from describer.messages.records import Refused, Report
from describer.messages.workings import Event
from describer.reporting.manual_reports import keyed_point, keyed_time
from describer.service.outputs.report_lines import COLUMNS, report_line
from describer.service.service import Service

# The form of each request, by its first word.
_FORMS: Final = {
    "I": "I BERTH, or I DESCRIPTION",
    "ALL": "ALL",
    "R": "R DESCRIPTION LOCATION ARR|DEP|PASS TIME [PLATFORM]",
}
_EVENTS: Final[dict[str, Event]] = {
    "A": "arrive",
    "ARR": "arrive",
    "D": "depart",
    "DEP": "depart",
    "P": "pass",
    "PAS": "pass",
    "PASS": "pass",
}
_DATE_WIDTH: Final = len("2026-03-02 ")


class RemoteTerminal:
    """Answers the requests that are keyed at one printer."""

    def __init__(self, service: Service, area: str, name: str) -> None:
        self._service = service
        self._area = area
        self._name = name

    async def answer(self, request: str) -> list[str]:
        """Carries out a request, and gives the lines to print. A refusal begins with its code."""
        if len(request) > COLUMNS:
            return [f"E01 a request is at most {COLUMNS} characters"]
        if self._service.outage:
            return ["E09 the describer cannot answer just now"]
        match request.upper().split():
            case ["I", query] if len(query) <= MAX_QUERY_LENGTH:
                lines = [self._line(found) for found in self._interrogate(query, by=None)]
                return lines or [f"{query} is not in any berth"]
            case ["ALL"]:
                trains = self._interrogate("*", by="description")
                lines = [self._line(found) for found in trains if not found.copy]
                return [*lines, f"{len(lines)} in all"]
            case ["R", description, *rest] if len(rest) >= 3:
                return await self._report(description, rest)
            case [word, *_] if word in _FORMS:
                return [f"E02 incomplete or too long: use {_FORMS[word]}"]
            case ["?" | "H" | "HELP"]:
                return list(_FORMS.values())
        return ["E01 not understood; key ? for help"]

    def _interrogate(self, query: str, by: By | None) -> list[Sighting]:
        served = self._service.areas[self._area]
        return interrogate(self._area, served.state, served.area.berths, query, by)

    def _line(self, found: Sighting) -> str:
        """A description and its berth, with its lateness and journey if it has been matched."""
        place = f"{found.berth}/{found.position}" if found.position > 1 else found.berth
        line = f"{found.description or 'empty':9}{place:9}"
        run = self._service.areas[self._area].state.runs.get(found.train or 0)
        if run and run.working:
            late = lateness(run.late_at(self._service.time_in(self._area)))
            line += f"{late:17}{run.working.journey}"
        return line.rstrip()

    async def _report(self, description: str, words: list[str]) -> list[str]:
        """Makes a report by hand from the words LOCATION EVENT TIME [PLATFORM]."""
        area = self._service.areas[self._area].area
        # A location is one word or more.
        event_at = next((n for n in range(1, len(words)) if words[n] in _EVENTS), None)
        if event_at is None:
            return ["E05 the event must be ARR, DEP or PASS"]
        after_event = words[event_at + 1 :]
        if len(after_event) not in (1, 2):
            return ["E02 incomplete: give the time, and perhaps the platform, after the event"]
        time, *platform = after_event
        code = "E03"  # of the check that is under way
        try:
            command = ReportByHand(
                description=description,
                location=" ".join(words[:event_at]),
                event=_EVENTS[words[event_at]],
                time=time,
                platform="".join(platform),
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
        lines = []
        for record in outcome.records:
            if isinstance(record, Refused):
                lines.append(f"E07 {record.reason}")
            elif isinstance(record, Report):
                lines.append(f"OK {report_line(record, area.settings.zone)[_DATE_WIDTH:]}")
        return lines
