"""How commands tell of what they find in a recording."""

from typing import TYPE_CHECKING, Final

from describer.cli.printing import tell

if TYPE_CHECKING:
    from drivers.recordings.events import RecordingReport

MAX_FINDINGS_TOLD: Final = 50


def recording_report(log: str) -> "RecordingReport":
    """Tells the first findings of each severity; the summary counts them all."""
    from drivers.recordings.events import RecordingReport
    from stepping_tables.findings import Finding

    def tell_first(finding: Finding) -> None:
        so_far = report.errors if finding.severity == "error" else report.warnings
        if so_far <= MAX_FINDINGS_TOLD:
            tell(finding)

    report = RecordingReport("standard input" if log == "-" else log, tell_first)
    return report
