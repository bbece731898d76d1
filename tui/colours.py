"""The console's colours, and the file that changes them. No state is told by colour alone."""

from pathlib import Path
from typing import Any, Final, NamedTuple

from rich.errors import StyleSyntaxError
from rich.style import Style

from describer.panel.lateness import lateness_band
from stepping_tables.files.toml_tables import read_toml, text
from stepping_tables.findings import AreaError, FileReport, Finding, quoted

Colours = dict[str, Style]

# The name of each colour, which colours.toml may set, and its Rich style.
DEFAULTS: Final = {
    "background": "on #101418",
    "label": "#9fb0c0",
    "name": "#7d8a96",
    "platform": "#d9a05b on #4a3418",
    "track_clear": "#e8e8e8",
    "track_route": "bold #2fe05a",
    "track_occupied": "bold #ff4040",
    "track_unknown": "#808080",
    "track_unreported": "#b4bec8",
    "track_unlit": "#707c88",
    "signal_danger": "#ff4040",
    "signal_proceed": "#2fe05a",
    "signal_subsidiary": "#ffd830",
    "signal_unknown": "#808080",
    "berth_empty": "#7d8a96 on #1c242c",
    "description": "bold #000000 on #56d8f0",
    "early": "bold #000000 on #9db8ff",
    "on_time": "bold #000000 on #6ee88a",
    "late_3": "bold #000000 on #f4f07a",
    "late_10": "bold #000000 on #ffb347",
    "late_20": "bold #000000 on #ff8a8a",
    "late_60": "bold #ffffff on #b030b0",
    "description_held": "bold #000000 on #e0a0ff",
    "description_other": "#8fe4f4 on #1c4450",
    "description_invalid": "strike #a0a0a0 on #303030",
    "down_train": "#ffe14d",
    "up_train": "#79b8ff",
    "selected": "bold #000000 on #ffffff",
    "note": "#ffe9a0",
    "alarm": "bold #ffffff on #c81e1e",
    "warning": "bold #000000 on #ffd830",
    "live": "bold #000000 on #2fe05a",
    "replay": "bold #ffffff on #8a3ffc",
}


class ColouredText(NamedTuple):
    """Some text, and the name of its colour."""

    text: str
    colour: str


def lateness_colour(late_seconds: int | None) -> str:
    """The name of the colour for a train that is so late. None means that it is not known."""
    return lateness_band(late_seconds) or "description"


def load_colours(path: Path | None = None) -> Colours:
    """The default colours, as changed by a file. Raises AreaError with every mistake in it."""
    colours = {name: Style.parse(style) for name, style in DEFAULTS.items()}
    findings: list[Finding] = []
    if path and (table := read_toml(path, FileReport(path, findings))):
        colours = {name: table.value(name, _style, style) for name, style in colours.items()}
        table.refuse_other_keys()
    if findings:
        raise AreaError(findings)
    return colours


def _style(value: Any) -> Style:
    try:
        return Style.parse(text(value))
    except StyleSyntaxError:
        raise ValueError(f'{quoted(value)} is not a style such as "bold red on #202020"') from None
