"""Reads typed timetables with no database, and writes each train as one line."""

import re
from datetime import date

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.detection import read_timetable
from stepping_tables.findings import FileReport
from tests.kit.workbooks import write_workbook


class Typed:
    """What a file holds. A train is written as in "2A01 .....S. TOP -1015, END 1030-".

    A pass is /1020, a platform #2, and a half minute H. Daily is left out, and so is always.
    """

    def __init__(self, path, **options):
        findings, edits = [], []
        context = s.ImportContext(FileReport(path, findings), "Europe/London", **options)
        try:
            edits = list(read_timetable(path, context, lambda done: None))
        except s.TimetableError as error:
            context.report.error(None, str(error))
        self.findings = findings
        self.schedules = [edit for edit in edits if isinstance(edit, s.Schedule)]
        self.associations = [
            (edit.main, edit.kind, edit.other, edit.location)
            for edit in edits
            if isinstance(edit, s.ScheduleAssociation)
        ]
        self.errors = [f"{f.line}: {f.cause}" for f in findings if f.severity == "error"]
        self.warnings = [f"{f.line}: {f.cause}" for f in findings if f.severity == "warning"]

    def trains(self, warning=None):
        """The trains of a file that has no errors, and no warning but any that is given."""
        assert not self.errors, self.errors
        expected = [each for each in self.warnings if warning and re.search(warning, each)]
        assert self.warnings == expected and bool(expected) == bool(warning), self.warnings
        return [_line(schedule) for schedule in self.schedules]

    def when(self, warning=None):
        """Only the days and dates of each train."""
        self.trains(warning)
        return [_when(schedule) or "daily" for schedule in self.schedules]

    def is_refused(self, cause):
        assert any(re.search(cause, each) for each in self.errors), (self.errors, self.warnings)
        return True


def typed_csv(folder, text, name="wtt.csv", **options):
    """Reads CSV in which " / " parts the lines."""
    (folder / name).write_text(text.replace(" / ", "\n"), "utf-8")
    return Typed(folder / name, **options)


def typed_book(folder, *sheets, merged=()):
    return Typed(write_workbook(folder / "wtt.xlsx", *sheets, merged=merged))


def rows_of(text):
    """The rows for a workbook, from CSV in which " / " parts the lines."""
    return [[cell or None for cell in line.split(",")] for line in text.split(" / ")]


def _when(schedule):
    days = "".join(d if on == "1" else "." for d, on in zip("MTWTFSS", schedule.days, strict=True))
    start = schedule.start if schedule.start.year > 1900 else ""
    end = schedule.end if schedule.end != date.max else ""
    dates = f"{start}/{end}" if start or end else ""
    return f"{'' if days == 'MTWTFSS' else days} {dates}".strip()


def _line(schedule):
    stops = msgspec.json.decode(schedule.stops, type=list[s.Stop])
    words = schedule.description, _when(schedule), ", ".join(map(_stop, stops))
    return " ".join(filter(None, words))


def _stop(stop):
    def clock(seconds):
        return "" if seconds is None else s.hhmm(seconds) + {0: "", 30: "H"}.get(seconds % 60, "?")

    times = f"{clock(stop.arrive)}-{clock(stop.depart)}"
    times = times if stop.passing is None else f"{times.strip('-')}/{clock(stop.passing)}"
    return f"{stop.location} {times}" + (f" #{stop.platform}" if stop.platform else "")
