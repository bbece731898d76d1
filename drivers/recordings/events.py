"""What every kind of recording is read into."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime

from msgspec import Struct

from describer.messages.inputs import Input
from stepping_tables.area import Area
from stepping_tables.findings import FileReport, Finding


class Event(Struct, gc=False):
    """One input for one area's engine, with the time at which it happened."""

    area: Area
    time: datetime
    given: Input
    line: int | None = None  # given only for the rows of a plain log that are not indications


class RecordingReport(FileReport):
    """Counts what was read from a recording, and passes each warning or error to a callback.

    It keeps no findings itself, because a recording can be of any length.
    """

    def __init__(self, file: str, on_finding: Callable[[Finding], None]) -> None:
        super().__init__(file, [])
        self._on_finding = on_finding
        self.errors = 0
        self.warnings = 0
        self.messages = 0  # or rows, whether or not they were of use
        self.passed_over: Counter[str] = Counter()  # by the reason, as it is printed
        # The berth and description of a plain log's latest `expect` row.
        self.expectation: tuple[str, str] | None = None

    def add(self, finding: Finding) -> None:
        if finding.severity == "error":
            self.errors += 1
        else:
            self.warnings += 1
        self._on_finding(finding)
