"""What every kind of recording is read into."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime

from msgspec import Struct

from describer.messages.inputs import Input
from stepping_tables.area import Area
from stepping_tables.findings import FileReport, Finding


class Event(Struct, gc=False):
    area: Area
    time: datetime
    given: Input
    line: int | None = None


class RecordingReport(FileReport):
    """Passes each finding on and keeps only counts, for a recording can be of any length."""

    def __init__(self, file: str, tell: Callable[[Finding], None]) -> None:
        super().__init__(file, [])
        self._tell = tell
        self.errors = 0
        self.warnings = 0
        self.messages = 0
        self.passed_over: Counter[str] = Counter()
        # The berth and description of a plain log's latest `expect` row.
        self.expectation: tuple[str, str] | None = None

    def add(self, finding: Finding) -> None:
        if finding.severity == "error":
            self.errors += 1
        else:
            self.warnings += 1
        self._tell(finding)
