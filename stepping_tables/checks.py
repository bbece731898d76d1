"""Finds what is wrong with a table that reads perfectly well."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product
from typing import Final

from stepping_tables.area import Area
from stepping_tables.diagrams.model import entry_signal
from stepping_tables.findings import FileReport, suggestion
from stepping_tables.names import berth_name, opposite, split_key
from stepping_tables.steps.conditions import AnyOf, Condition, Test
from stepping_tables.steps.rows import Row, tests_of

# Past these, a row or a circle is given the benefit of the doubt.
_MAX_WAYS: Final = 256
_MAX_PATHS_TRIED: Final = 20_000
_MAX_RIVALS: Final = 50

Way = frozenset[Test]  # tests that, all holding, make a condition hold


def prove(area: Area, report: FileReport) -> None:
    ways = {row: _ways_of(row) for row in area.rows}
    distinct: dict[object, Row] = {}
    for row in area.rows:
        cells = frozenset(_ways(row.trigger)), frozenset(_ways(row.guard))
        first = distinct.setdefault((row.source, row.action, row.link, row.target, cells), row)
        if first is not row:
            report.warning(row.line, f"this row says the same as line {first.line}: remove one")
        elif not ways[row] and all(len(each) < _MAX_WAYS for each in cells):
            cause = f"this row can never fire, for it needs {_clash(row)}: correct one of them"
            report.warning(row.line, cause)
    movers = [row for row in distinct.values() if row.moves and ways[row]]
    _check_rivals(movers, ways, report)
    _check_circles([r for r in movers if not r.trigger and r.target], ways, report)
    if not area.settings.follows:
        _check_ends(area, report)
        _check_routes(area, report)


def _ways(condition: Condition | None) -> list[Way]:
    if condition is None:
        return [frozenset()]
    if isinstance(condition, Test):
        return [frozenset([condition])]
    parts = [_ways(part) for part in condition.parts]
    if isinstance(condition, AnyOf):
        return [way for part in parts for way in part][:_MAX_WAYS]
    return [frozenset().union(*each) for each in islice(product(*parts), _MAX_WAYS)]


def _needs(row: Row) -> Iterator[Way]:
    implied = set()
    if not row.trigger:
        implied.add(Test("berth", row.source, "busy"))
        if row.local_target:
            implied.add(Test("berth", row.target, "clear"))
    for trigger, guard in islice(product(_ways(row.trigger), _ways(row.guard)), _MAX_WAYS):
        # By grace, a signal that has just gone on still counts as off.
        graced = {t for t in guard if t.state == "off" and _against(t) in trigger}
        yield trigger | (guard - graced) | implied


def _ways_of(row: Row) -> list[Way]:
    return [way for way in _needs(row) if _is_possible(way)]


def _against(test: Test) -> Test:
    return Test(test.kind, test.name, opposite(test.kind, test.state))


def _is_possible(way: Way) -> bool:
    return len({test.key for test in way}) == len(way)


def _clash(row: Row) -> str:
    way = next(_needs(row))
    test = min((test for test in way if _against(test) in way), key=str)
    return f"{test} and {_against(test)} at once"


def _can_hold_together(one: Way, other: Way) -> bool:
    """An interlocking does not set two routes, or clear two signals, for one train."""
    for state in ("set", "off"):
        mine, theirs = ({t for t in way if t.state == state} for way in (one, other))
        if mine and theirs and not (mine <= theirs or theirs <= mine):
            return False
    return _is_possible(one | other)


def _check_rivals(movers: list[Row], ways: dict[Row, list[Way]], report: FileReport) -> None:
    by_source = defaultdict(list)
    for row in movers:
        by_source[row.source].append(row)
    for rows in by_source.values():
        for one, other in combinations(rows[:_MAX_RIVALS], 2):
            triggers = [frozenset().union(*_ways(row.trigger)) for row in (one, other)]
            at_once = triggers[0] & triggers[1] or not any(triggers)
            pairs = product(ways[one], ways[other])
            if (
                one.target != other.target
                and at_once
                and any(_can_hold_together(*p) for p in pairs)
            ):
                report.warning(
                    other.line,
                    f"this row and line {one.line} can fire together, and send one train from "
                    f"{one.source} two ways: give each the route or points that tell them apart",
                )


def _check_circles(ripples: list[Row], ways: dict[Row, list[Way]], report: FileReport) -> None:
    onward = defaultdict(list)
    for row in ripples:
        onward[row.source].append(row)
    # The berths change as it goes round, so only the inputs must hold throughout.
    inputs = {r: [frozenset(t for t in w if t.kind != "berth") for w in ways[r]] for r in ripples}
    paths = [([row], way) for row in ripples for way in inputs[row]]
    told = set()
    for _ in range(_MAX_PATHS_TRIED):
        if not paths:
            return
        path, needs = paths.pop()
        if path[-1].target != path[0].source:
            paths += [
                ([*path, row], needs | way)
                for row in onward[path[-1].target]
                if row.line > path[0].line and all(row.source != each.source for each in path)
                for way in inputs[row]
                if _can_hold_together(needs, way)
            ]
        elif (lines := ", ".join(str(row.line) for row in path)) not in told:
            told.add(lines)
            circle = " > ".join([*(row.source for row in path), path[0].source])
            report.warning(
                path[0].line,
                f"the ripples on lines {lines} can go round in a circle, {circle}: "
                "give one a trigger, or a condition that rules out the others",
            )


def _check_ends(area: Area, report: FileReport) -> None:
    """In an area that gives no berth a role, any end of the table may be meant."""
    entered = {row.local_target: row.line for row in reversed(area.rows)}
    left = {row.source: row.line for row in reversed(area.rows) if row.moves}
    sources = {row.source for row in area.rows}
    links = area.settings.links.values()
    by_links = {name for link in links for name in (*link.accept, link.last_sent)}
    has_roles = any(b.role and b.name not in by_links for b in area.berths.values())
    shown_afar = {r.target for r in area.rows if r.link and area.settings.links[r.link].satellite}
    for name, berth in area.berths.items():
        line = entered.get(name) or left.get(name)
        if name in shown_afar or berth.role == "last-sent":
            continue
        if name not in entered and name not in sources:
            hint = suggestion(name, {*sources, *filter(None, entered)})
            why = "a link accepts trains into it" if name in by_links else "it is listed"
            report.warning(None, f"no row uses berth {name}{hint}, though {why}: add its rows")
        elif has_roles and name not in entered and berth.role != "entry":
            mend = "add a row to it, or give it the role entry in berths.csv"
            report.warning(line, f"berth {name} has no way in: {mend}")
        elif has_roles and name not in left and berth.role != "exit":
            mend = "add a step or a CLEAR OUT from it, or give it the role exit in berths.csv"
            report.warning(line, f"berth {name} has no way out, so trains will stay there: {mend}")


def _check_routes(area: Area, report: FileReport) -> None:
    used = {test.key for row in area.rows for test in tests_of(row)}
    used |= {key for each in area.settings.derived for key in each.sources}
    # A signal with one way to go needs no route in its row.
    needless = {
        row.source
        for row in area.rows
        if row.moves and row.trigger and all(test.kind != "route" for test in tests_of(row))
    }
    for kind, name in map(split_key, sorted(area.inputs - used)):
        if kind == "route" and _berth_at(name, area) not in needless:
            mend = "add a row for it, or a train that takes it will leave its description behind"
            report.warning(None, f"no row uses route {name}: {mend}")


def _berth_at(route: str, area: Area) -> str | None:
    names = {name.lstrip("0") for name in area.berths}
    try:
        return berth_name(entry_signal(route, names) or "")
    except ValueError:
        return None


def check_link_ends(areas: Sequence[Area], reports: Sequence[FileReport]) -> None:
    """A link leads to an area if it has that area's id or name, or shares an address with a link
    of its; or, given just two areas, if it is the only link of each."""
    for (near, report), far in product(zip(areas, reports, strict=True), areas):
        for link in () if near is far else near.settings.links.values():
            theirs = [each for each in far.settings.links.values() if not each.satellite]
            address = link.line.port.partition("://")[2]
            facing = [
                each for each in theirs if address and each.line.port.endswith(f"//{address}")
            ]
            named = link.name in (far.id, far.name.upper())
            only = len(areas) == 2 and len(near.settings.links) == len(theirs) == 1
            if link.satellite or not (facing or named or only):
                continue
            facing = facing or [e for e in theirs if only or e.name in (near.id, near.name.upper())]
            if not theirs:
                report.error(None, f"link {link.name}: {far.id} has no link back: add one there")
            for back in (facing or theirs * (len(theirs) == 1))[:1]:
                for setting in ("baud", "data_bits", "parity", "stop_bits"):
                    mine, its = getattr(link.line, setting), getattr(back.line, setting)
                    if mine != its and near.id < far.id:
                        cause = f"{setting} is {mine} here and {its} in {far.id}: make them agree"
                        report.error(None, f"link {link.name}: {cause}")
                for berth in near.boundaries[link.name].targets:
                    if berth not in back.accept:
                        report.error(
                            None,
                            f"link {link.name}: the table sends trains to {berth}, which {far.id} "
                            f"does not accept{suggestion(berth, back.accept)}: correct the row, or "
                            f"add it to accept in {far.id}'s link {back.name}",
                        )
