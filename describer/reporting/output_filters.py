"""Decides which outputs each report or speed goes to. It is decided once, as the record is made."""

from collections.abc import Iterable

from describer.messages.records import Report, Speed
from describer.messages.state import AreaState
from describer.messages.workings import Call, Working
from describer.reporting.live_settings import margin_minutes
from stepping_tables.settings.outputs import Output


def report_outputs(
    report: Report, working: Working | None, outputs: Iterable[Output], state: AreaState
) -> list[Output]:
    """The outputs that take a report. `working` is its train's, if that is matched."""
    origin = _names_of(working.calls[0]) if working else ()
    destination = _names_of(working.calls[-1]) if working else ()
    return [
        output
        for output in outputs
        if _fits(output.locations, report.location, report.name.upper())
        and _fits(output.origins, *origin)
        and _fits(output.destinations, *destination)
        and _fits_class(output, report.description)
        and _fits(output.events, report.event)
        and (not output.by_exception or _is_later_than(report, margin_minutes(output, state)))
    ]


def speed_outputs(speed: Speed, outputs: Iterable[Output]) -> tuple[str, ...]:
    """The names of the files and printers that take everything about that class of train."""
    return tuple(
        output.name
        for output in outputs
        if output.type in ("file", "printer")
        and not output.by_exception
        and not (output.locations or output.origins or output.destinations or output.events)
        and _fits_class(output, speed.description)
    )


def _fits(listed: tuple[str, ...], *names: str) -> bool:
    """True if one of an output's lists is empty, or has any of these names for a thing."""
    return not listed or any(name in listed for name in names)


def _fits_class(output: Output, description: str) -> bool:
    return _fits(output.classes, description[:1])


def _names_of(call: Call) -> tuple[str, ...]:
    return call.location, call.name.upper()


def _is_later_than(report: Report, minutes: float) -> bool:
    return report.late_seconds is not None and report.late_seconds > minutes * 60
