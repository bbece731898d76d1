"""describer replay."""

import gc
import io
import sys
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from describer.cli.databases import temporary_timetables
from describer.cli.options import (
    AreasAndLog,
    DatesOption,
    EncodingOption,
    FormatOption,
    TimetableFiles,
    areas_and_log,
    date_order,
)
from describer.cli.printing import Format, print_stderr
from describer.cli.recording_report import MAX_FINDINGS_SHOWN, recording_report
from stepping_tables.findings import counted

if TYPE_CHECKING:
    from drivers.recordings.events import RecordingReport


def replay(
    paths: AreasAndLog,
    form: FormatOption = Format.TABLE,
    indications: Annotated[
        bool, typer.Option("--indications", help="Print changes of inputs too.")
    ] = False,
    timetable: TimetableFiles = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Run a log through the areas and print what happened."""
    from describer.cli.record_printing import record_printer
    from describer.messages.records import Bookkeeping, Housekeeping, Indicated
    from describer.offline.replay import Replay
    from drivers.recordings.detection import read_recording

    areas, log = areas_and_log(paths)
    hidden = set(get_args(Bookkeeping | Housekeeping))
    if not indications:
        hidden.add(Indicated)
    report = recording_report(log)
    if log != "-" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(write_through=False)  # nobody is waiting on each line of a file
    print_record = record_printer(form, (area.id for area in areas))
    printed = 0
    with temporary_timetables(timetable or [], areas, dates, encoding) as timetables:
        replayer = Replay(report, timetables)
        gc.freeze()  # or every full collection would look through the areas again
        events = read_recording(log, areas, report, date_order(dates), encoding)
        for records in replayer.run(events):
            for record in records:
                if type(record) not in hidden:
                    print_record(record, replayer.areas[record.area].area.settings.zone)
                    printed += 1
    if report.messages:
        print_stderr(_summary(report, printed))
    if report.errors:
        raise typer.Exit(1)


def _summary(report: "RecordingReport", printed: int) -> str:
    """Says how much was read, printed and passed over."""
    summary = f"{counted(report.messages, 'event')} read, {counted(printed, 'record')}"
    if report.passed_over:
        reasons = (f"{count:,} {reason}" for reason, count in report.passed_over.most_common())
        summary += f"; passed over: {', '.join(reasons)}"
    if report.errors:
        summary += f"; {counted(report.errors, 'row')} could not be read"
    if max(report.errors, report.warnings) > MAX_FINDINGS_SHOWN:
        summary += f" (only the first {MAX_FINDINGS_SHOWN} errors and warnings are shown)"
    return summary
