"""The [[outputs]] and [[speed_sections]] of area.toml."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from stepping_tables.files.toml_tables import TomlTable, each, flag, named, number, one_of, text
from stepping_tables.names import area_id, berth_name
from stepping_tables.reporting_points import location_code
from stepping_tables.settings.brokers import MQTT, STOMP, Broker, read_broker
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line

OUTPUT_TYPES: Final = ("file", "printer", "regulator", "link", "stomp", "mqtt")


@dataclass(frozen=True, slots=True)
class Output:
    name: str
    type: str
    # Each list that is not empty must hold the report's value.
    locations: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    classes: tuple[str, ...]
    events: tuple[str, ...]
    by_exception: bool
    margin_minutes: float
    folder: Path | None
    line: SerialLine | None
    keyboard: bool
    ready: str | None  # the handshake line that says a printer is there
    link: str
    broker: Broker | None
    topic: str
    report_topic: str


@dataclass(frozen=True, slots=True)
class SpeedSection:
    """From the signal at the end of one berth to the signal at the end of another."""

    name: str
    source: str
    target: str
    metres: float
    timing_seconds: float | None
    on: bool
    line: int


def read_outputs(table: TomlTable, folder: Path, links: Collection[str]) -> dict[str, Output]:
    outputs: dict[str, Output] = {}
    for entry in table.tables("outputs"):
        entry.require("name", "type")
        kind = entry.value("type", one_of(OUTPUT_TYPES), "")
        printer, places = kind == "printer", each(named(location_code))
        ports, root = {"stomp": STOMP, "mqtt": MQTT}.get(kind), "/topic/" * (kind == "stomp")
        output = Output(
            name=entry.value("name", named(area_id), ""),
            type=kind,
            locations=entry.value("locations", places, ()),
            origins=entry.value("origins", places, ()),
            destinations=entry.value("destinations", places, ()),
            classes=entry.value("classes", each(one_of(tuple("0123456789"))), ()),
            events=entry.value("events", each(one_of(("arrive", "depart", "pass"))), ()),
            by_exception=entry.value("by_exception", flag, False),
            margin_minutes=entry.value("margin_minutes", number(0, 1440), 2),
            folder=folder / entry.value("folder", text, "reports") if kind == "file" else None,
            line=read_serial_line(entry) if printer else None,
            keyboard=printer and entry.value("keyboard", flag, False),
            ready=entry.value("ready", one_of(("cts", "dsr")), None) if printer else None,
            link=entry.value("link", named(area_id), "") if kind == "link" else "",
            broker=read_broker(entry, folder, ports, heartbeat_seconds=5) if ports else None,
            topic=entry.value("topic", text, f"{root}TD_ALL_SIG_AREA") if ports else "",
            report_topic=entry.value("report_topic", text, f"{root}DESCRIBER_REPORTS")
            if ports
            else "",
        )
        if kind == "link" and output.link not in links:
            entry.error(
                "link", f"link must name one of the links: {', '.join(links) or 'there is none'}"
            )
        if kind:
            entry.refuse_other_keys()
        if output.name in outputs:
            entry.error("name", f"there is already an output named {output.name}")
        outputs[output.name] = output
    return outputs


def read_speed_sections(table: TomlTable) -> dict[str, SpeedSection]:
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
