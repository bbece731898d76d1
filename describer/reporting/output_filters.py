"""Decides which outputs each report goes to. It is decided once, as the report is made."""

from collections.abc import Iterable
from datetime import datetime

from describer.messages.commands import SetMargin, SwitchSpeed
from describer.messages.records import Report, Setting, Speed
from describer.messages.state import AreaState
from describer.messages.workings import Working
from stepping_tables.findings import suggestion
from stepping_tables.settings.area_settings import Settings
from stepping_tables.settings.outputs import Output


def margin_minutes(output: Output, state: AreaState) -> float:
    return state.settings.get(f"margin {output.name}", output.margin_minutes)


def outputs_for(
    report: Report, working: Working | None, outputs: Iterable[Output], state: AreaState
) -> tuple[str, ...]:
    ends = (
        [(call.location, call.name.upper()) for call in (working.calls[0], working.calls[-1])]
        if working
        else [(), ()]
    )

    def wants(output: Output) -> bool:
        rules = (
            (output.locations, (report.location, report.name.upper())),
            (output.origins, ends[0]),
            (output.destinations, ends[1]),
            (output.classes, (report.description[:1],)),
            (output.events, (report.event,)),
        )
        late = (
            report.late_seconds is not None
            and report.late_seconds > margin_minutes(output, state) * 60
        )
        return (late or not output.by_exception) and all(
            not asked or set(asked) & set(has) for asked, has in rules
        )

    return tuple(output.name for output in outputs if wants(output))


def speed_outputs(speed: Speed, outputs: Iterable[Output]) -> tuple[str, ...]:
    """Files and printers that take everything about that class of train."""
    return tuple(
        each.name
        for each in outputs
        if each.type in ("file", "printer")
        and not (
            each.by_exception or each.locations or each.origins or each.destinations or each.events
        )
        and speed.description[:1] in (each.classes or speed.description[:1])
    )


def setting_for(command: SetMargin | SwitchSpeed, settings: Settings, now: datetime) -> Setting:
    """Raises ValueError."""
    if isinstance(command, SetMargin):
        name, known = (
            command.output.upper(),
            [o.name for o in settings.outputs.values() if o.by_exception],
        )
        if name not in known:
            raise ValueError(
                f"no output named {name} reports by exception{suggestion(name, known)}"
            )
        return Setting(now, settings.id, f"margin {name}", command.minutes)
    if (name := command.section.upper()) not in settings.speed_sections:
        raise ValueError(
            f"there is no speed section {name}{suggestion(name, settings.speed_sections)}"
        )
    return Setting(now, settings.id, f"speed {name}", command.on)
