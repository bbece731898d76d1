"""Prints the warnings and errors in a recording, or another long file, as it is read."""

from typing import TYPE_CHECKING, Final

from describer.cli.printing import print_stderr

if TYPE_CHECKING:
    from drivers.recordings.events import RecordingReport

MAX_FINDINGS_SHOWN: Final = 50  # of each severity


def recording_report(log: str) -> "RecordingReport":
    """Returns a report that prints the first findings of each severity, and counts them all."""
    from drivers.recordings.events import RecordingReport
    from stepping_tables.findings import Finding

    def show_if_among_first(finding: Finding) -> None:
        so_far = report.errors if finding.severity == "error" else report.warnings
        if so_far <= MAX_FINDINGS_SHOWN:
            print_stderr(finding)

    report = RecordingReport("standard input" if log == "-" else log, show_if_among_first)
    return report
