"""Checks the names that one of an area's files uses and another should define."""

import re
from collections.abc import Collection, Iterable

from stepping_tables.area import Area
from stepping_tables.findings import FileReport, Hints, suggestion
from stepping_tables.names import KINDS, key_of, split_key
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.feeds.contacts import ContactFeed
from stepping_tables.settings.feeds.network_rail import NetworkRailFeed
from stepping_tables.steps.rows import Row, tests_of

# Network Rail's stand-ins for the from berth of an interpose and the to berth of a clear out.
_PSEUDO_BERTHS = {"STIN", "COUT"}


def check_reporting_names(area: Area, report: FileReport) -> None:
    """Checks the berths in reporting.csv. SMART is not the user's to mend, so it is let be."""
    hints = Hints()
    for point in area.reporting:
        if point.file_line:
            berths = {point.source, point.target} - _PSEUDO_BERTHS
            _require_berths(area, berths, point.file_line, hints, report)


def check_settings_names(area: Area, report: FileReport) -> None:
    """Checks that the bit map, berths and locations that area.toml relies on are there."""
    settings = area.settings
    for feed in settings.feeds:
        if isinstance(feed, ContactFeed) and not settings.bit_map:
            cause = f"the {feed.name} feed needs a bit map: name its file as map, under [inputs]"
            report.error(None, cause)
    for section in settings.speed_sections.values():
        _require_berths(
            area, sorted({section.source, section.target}), section.line, Hints(), report
        )
    known = {name for point in area.reporting for name in (point.location, point.name.upper())}
    for output in settings.outputs.values():
        for place in sorted(set(output.locations) - known):
            cause = f"the output {output.name} names {place}, which has no reporting point"
            report.error(None, cause + suggestion(place, known))
    entries = {name for name, berth in area.berths.items() if berth.role == "entry"}
    for entry in settings.timetable.entries:
        if entry.berth and entry.berth not in entries:
            cause = f"{entry.berth} is not an entry: give it that role in berths.csv"
            report.error(entry.line, cause)


def _require_berths(
    area: Area, berths: Iterable[str], line: int, hints: Hints, report: FileReport
) -> None:
    for berth in berths:
        if berth and not area.has_berth(berth):
            report.error(line, f"the area has no berth {berth}{hints.for_word(berth, area.berths)}")


def check_table_names(area: Area, listed_berths: Collection[str], report: FileReport) -> None:
    """Checks the links, berths and inputs that each row names.

    `listed_berths` are those in berths.csv.
    """
    first_targets = {row.link: row.target for row in reversed(area.rows)}
    real_berths = {name for row in area.rows for name in (row.source, row.local_target)}
    real_berths.update(listed_berths)
    tested = {test.key for row in area.rows for test in tests_of(row)}
    unmapped = tested - {bit.key for bit in area.bits} - area.derived_keys
    needs_mapping = bit_map_names_every_input(area)
    hints = {kind: Hints() for kind in KINDS}
    mapped = {kind: {bit.name for bit in area.bits if bit.kind == kind} for kind in KINDS}
    # A name in the map that no row uses is the likeliest to be meant.
    unused = {kind: {n for n in mapped[kind] if key_of(kind, n) not in tested} for kind in KINDS}
    for row in area.rows:
        if row.link:
            _check_link(area, row, first_targets[row.link], report)
        _check_letter_o(area, row, report)
        for test in dict.fromkeys(tests_of(row)):
            if test.kind == "berth":
                if test.name not in real_berths:
                    report.warning(row.line, f"no row leads to or from berth {test.name}")
            elif needs_mapping and test.key in unmapped:
                kind, name = split_key(test.key)
                hint = hints[kind].for_word(name, unused[kind], mapped[kind])
                report.warning(row.line, f"{test.key} is not in the bit map{hint}")


def bit_map_names_every_input(area: Area) -> bool:
    """Whether there is a bit map, and no feed that gives its inputs names of their own."""
    return bool(area.bits) and all(map(sends_bytes, area.settings.feeds))


def sends_bytes(feed: Feed) -> bool:
    """Whether a feed's inputs have only the names that the bit map gives them."""
    return isinstance(feed, ContactFeed | NetworkRailFeed)


def _check_link(area: Area, row: Row, first_target: str, report: FileReport) -> None:
    """Checks a transmission. `first_target` is where the first row for its link sends trains."""
    links = area.settings.links
    if row.link not in links:
        hint = suggestion(row.link, links)
        report.error(row.line, f"area.toml has no link named {row.link}{hint}")
    elif links[row.link].satellite and row.target != first_target:
        cause = f"a satellite shows one list of trains, and {row.link}'s is {first_target}"
        report.error(row.line, cause)


def _check_letter_o(area: Area, row: Row, report: FileReport) -> None:
    for name in (row.source, row.target):
        meant = name.replace("O", "0")
        if meant != name and (meant in area.berths or re.fullmatch(r"[O\d]*\d[O\d]*", name)):
            report.warning(row.line, f"berth {name} has the letter O: did you mean {meant}?")
