"""Points out names in the table that are unlike the rest, where no bit map says which are real.

A name that no interlocking will ever report makes a row that never fires, and nothing else would
show that.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Final

from stepping_tables.area import Area
from stepping_tables.findings import FileReport
from stepping_tables.names import KINDS, in_number_order, split_key
from stepping_tables.steps.rows import Row, tests_of
from stepping_tables.steps.spellings import are_alike
from stepping_tables.steps.tokens import state_of

# Each could be a track circuit, or a way of saying that there is none.
_PLACEHOLDERS: Final = {
    *("NA", "DO", "NO", "X", "XX", "XXX", "0", "TBA", "TBC", "TBD"),
    *("ANY", "ALL", "AUTO", "OCC", "CLR", "OFF", "SET"),
}
_CLEAR_OUTS: Final = {"CLEAR", "CANCEL", "CLR", "OUT", "C.O.", "DELETE"}
_MARKS: Final = re.compile(r"[][{}<>=~!*#@%^]|^-")
# One name is taken for the odd one out only beside this many others.
_FEWEST_OTHERS: Final = 3


def needed_inputs(area: Area) -> dict[str, list[str]]:
    """The names that the feeds must report for the table to work, by kind and in order."""
    keys = {test.key for row in area.rows for test in tests_of(row)}
    keys |= {key for each in area.settings.derived for key in each.sources}
    names = defaultdict(list)
    for kind, name in map(split_key, sorted(keys - area.derived_keys, key=in_number_order)):
        names[kind].append(name)
    return {kind: names[kind] for kind in KINDS if names[kind]}


def check_odd_names(area: Area, report: FileReport) -> None:
    first_rows: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in area.rows:
        for test in tests_of(row):
            first_rows[test.kind].setdefault(test.name, row)
    mapped = {(bit.kind, bit.name) for bit in area.bits}
    for kind in KINDS:
        rows = first_rows[kind]
        for name, why in _oddities(kind, rows).items():
            if (kind, name) not in mapped and (name not in rows[name].quoted or " " in name):
                mend = "" if " " in name else ": correct it, or put it in quotes if it is right"
                report.warning(rows[name].line, f"{kind} {name} {why}{mend}")
    sources = {row.source for row in area.rows}
    for row in area.rows:
        if row.local_target in _CLEAR_OUTS - sources and not area.berths[row.target].role:
            report.warning(row.line, f"{row.target} is taken as a berth: did you mean CLEAR OUT?")


def _oddities(kind: str, names: Collection[str]) -> dict[str, str]:
    """Says what is odd about each name that is."""
    odd = {}
    first_spelt: dict[str, str] = {}
    for name in names:
        twin = first_spelt.setdefault(_bare(name), name)
        if twin != name:
            odd[name] = f"is spelt {twin} elsewhere, and the two are different inputs"
        elif name in _PLACEHOLDERS and not _has_neighbour(name, names):
            odd[name] = "may stand for none, or for a ditto, but is taken as a name"
        elif not name.isascii() and re.search(r"[A-Z][Ͱ-ӿ]|[Ͱ-ӿ][A-Z]", name):
            odd[name] = "mixes letters from two alphabets"
    for why, having in (
        ("has a state in its name", [n for n in names if _ends_in_state(kind, n)]),
        ("has marks in it, unlike the rest", [n for n in names if _MARKS.search(n)]),
        ("looks like several names", [n for n in names if _is_run(kind, n)]),
        ("has no number, unlike the rest", [n for n in names if kind != "track" and n.isalpha()]),
    ):
        others = len(names) - len(having)
        is_lone = len(having) * _FEWEST_OTHERS <= others
        if is_lone or (len(having) == 1 and "number" not in why):
            odd = dict.fromkeys(having, why) | odd
    return odd


def _bare(name: str) -> str:
    """A name without its punctuation, and with a zero for any letter O among its digits."""
    name = re.sub(r"(?<=\d)O|O(?=\d)", "0", name)
    return re.sub(r"(?<=\d)\W+(?=\d)|(\W)", lambda mark: "" if mark[1] else "-", name)


def _has_neighbour(name: str, names: Iterable[str]) -> bool:
    """Whether another name differs only in its last letter, as NB does from NA."""
    return any(other != name and other[:-1] == name[:-1] for other in names)


def _ends_in_state(kind: str, name: str) -> bool:
    match = re.fullmatch(r".+[ ._-](\w{2,})|.+\d(OCC|CLR|CLEAR|SET|OFF|ON)", name)
    return bool(match and state_of(kind, match[1] or match[2]))


def _is_run(kind: str, name: str) -> bool:
    """Whether a name looks like KA-KB or 7OR8. A route may well be named by its two ends."""
    if re.search(r"\d[A-Z]?(OR|AND)\d", name):
        return True
    parts = re.split(r"[-. ]", name)
    are_words = " " in name and len(parts[0]) > len("KAA")
    return kind == "track" and are_alike(parts) and not (are_words or name[0].isdigit())
