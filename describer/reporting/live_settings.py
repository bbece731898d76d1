"""The settings that can be changed while running: an output's margin, a speed section's switch.

A change is kept in the area's state under the setting's name, and overrides area.toml.
"""

from datetime import datetime

from describer.messages.commands import SetMargin, SwitchSpeed
from describer.messages.records import Setting
from describer.messages.state import AreaState
from stepping_tables.findings import suggestion
from stepping_tables.settings.area_settings import Settings
from stepping_tables.settings.outputs import Output, SpeedSection


def margin_minutes(output: Output, state: AreaState) -> float:
    """How late a train must be for an output that reports by exception."""
    return state.settings.get(_margin_name(output.name), output.margin_minutes)


def is_switched_on(section: SpeedSection, state: AreaState) -> bool:
    return bool(state.settings.get(_switch_name(section.name), section.on))


def setting_for(command: SetMargin | SwitchSpeed, settings: Settings, now: datetime) -> Setting:
    """The record of a change. Raises ValueError if the area has nothing that it applies to."""
    if isinstance(command, SetMargin):
        name = command.output.upper()
        known = [output.name for output in settings.outputs.values() if output.by_exception]
        if name not in known:
            hint = suggestion(name, known)
            raise ValueError(f"no output named {name} reports by exception{hint}")
        return Setting(now, settings.id, _margin_name(name), command.minutes)
    name = command.section.upper()
    if name not in settings.speed_sections:
        hint = suggestion(name, settings.speed_sections)
        raise ValueError(f"there is no speed section {name}{hint}")
    return Setting(now, settings.id, _switch_name(name), float(command.on))


def _margin_name(output: str) -> str:
    return f"margin {output}"


def _switch_name(section: str) -> str:
    return f"speed {section}"
