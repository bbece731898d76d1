"""The [[outputs]] and [[speed_sections]] of area.toml."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from stepping_tables.files.toml_tables import TomlTable, flag, list_of, named, number, one_of, text
from stepping_tables.names import area_id, berth_name
from stepping_tables.reporting_points import location_code
from stepping_tables.settings.brokers import KAFKA, MQTT, STOMP, Broker, read_broker, read_topic
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line

OUTPUT_TYPES: Final = ("file", "printer", "regulator", "link", "stomp", "mqtt", "kafka")
# For each type that sends to a broker: its URL schemes, and what its default topics start with.
_BROKER_TYPES: Final = {"stomp": (STOMP, "/topic/"), "mqtt": (MQTT, ""), "kafka": (KAFKA, "")}


@dataclass(frozen=True, slots=True)
class Output:
    """A place that train reports are sent to, and the filters that choose which."""

    name: str
    type: str
    # Each list that is not empty must hold the report's value.
    locations: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    classes: tuple[str, ...]
    events: tuple[str, ...]
    # If True, only trains that are later than the margin are reported.
    by_exception: bool
    margin_minutes: float
    # For a file.
    folder: Path | None = None
    # For a printer.
    line: SerialLine | None = None
    keyboard: bool = False
    ready: str | None = None  # the handshake line that says a printer is there
    # For a link.
    link: str = ""
    # For a broker.
    broker: Broker | None = None
    topic: str = ""
    report_topic: str = ""


@dataclass(frozen=True, slots=True)
class SpeedSection:
    """A length of line over which speeds are measured.

    It runs from the signal at the end of `source` to the signal at the end of `target`.
    """

    name: str
    source: str
    target: str
    metres: float
    timing_seconds: float | None  # how far out a step's time may be; None to judge by the times
    on: bool  # whether it is measuring, until an amendment switches it
    line: int  # in area.toml


def read_outputs(table: TomlTable, folder: Path, links: Collection[str]) -> dict[str, Output]:
    """Reads every [[outputs]] entry, by name. `links` holds the names of the area's links."""
    outputs: dict[str, Output] = {}
    for entry in table.tables("outputs"):
        entry.require("name", "type")
        output = _with_destination(_read_filters(entry), entry, folder)
        if output.type == "link" and output.link not in links:
            entry.error(
                "link", f"link must name one of the links: {', '.join(links) or 'there is none'}"
            )
        if output.type:  # or else there is no telling which keys belong
            entry.refuse_other_keys()
        if output.name in outputs:
            entry.error("name", f"there is already an output named {output.name}")
        outputs[output.name] = output
    return outputs


def _read_filters(entry: TomlTable) -> Output:
    """Reads what every output has: its type, its name, and which reports it takes."""
    places = list_of(named(location_code))
    return Output(
        type=entry.value("type", one_of(OUTPUT_TYPES), ""),
        name=entry.value("name", named(area_id), ""),
        locations=entry.value("locations", places, ()),
        origins=entry.value("origins", places, ()),
        destinations=entry.value("destinations", places, ()),
        classes=entry.value("classes", list_of(one_of(tuple("0123456789"))), ()),
        events=entry.value("events", list_of(one_of(("arrive", "depart", "pass"))), ()),
        by_exception=entry.value("by_exception", flag, False),
        margin_minutes=entry.value("margin_minutes", number(0, 1440), 2),
    )


def _with_destination(output: Output, entry: TomlTable, folder: Path) -> Output:
    """Adds the settings that only this type of output has."""
    if output.type == "file":
        return replace(output, folder=folder / entry.value("folder", text, "reports"))
    if output.type == "printer":
        return replace(
            output,
            line=read_serial_line(entry),
            keyboard=entry.value("keyboard", flag, False),
            ready=entry.value("ready", one_of(("cts", "dsr")), None),
        )
    if output.type == "link":
        return replace(output, link=entry.value("link", named(area_id), ""))
    if output.type in _BROKER_TYPES:
        ports, root = _BROKER_TYPES[output.type]
        broker = read_broker(entry, folder, ports, heartbeat_seconds=5)
        return replace(
            output,
            broker=broker,
            topic=read_topic(entry, "topic", broker, f"{root}TD_ALL_SIG_AREA"),
            report_topic=read_topic(entry, "report_topic", broker, f"{root}DESCRIBER_REPORTS"),
        )
    return output


def read_speed_sections(table: TomlTable) -> dict[str, SpeedSection]:
    """Reads every [[speed_sections]] entry, by name."""
    sections: dict[str, SpeedSection] = {}
    for entry in table.tables("speed_sections"):
        entry.require("name", "from", "to", "metres")
        section = SpeedSection(
            name=entry.value("name", named(area_id), ""),
            source=entry.value("from", named(berth_name), ""),
            target=entry.value("to", named(berth_name), ""),
            metres=entry.value("metres", number(1, 100_000), 1),
            timing_seconds=entry.value("timing_seconds", number(0.001, 60), None),
            on=entry.value("on", flag, True),
            line=entry.start,
        )
        entry.refuse_other_keys()
        if section.name in sections:
            entry.error("name", f"there is already a speed section named {section.name}")
        sections[section.name] = section
    return sections
