"""Merges an area's sheets, and decides which new rows would only double the engineer's own."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from describer.commissioning.rederiving.entries import Entry
from describer.commissioning.rederiving.record import Fate
from describer.commissioning.rederiving.three_way import Difference, ThreeWay
from stepping_tables.checks.rows_on_plan import RowsOnPlan
from stepping_tables.checks.uncovered_moves import uncovered_moves
from stepping_tables.plan.moves import Move
from stepping_tables.plan.signalling import Signalling

_COVERED: Final = "your rows do its work"


class Versions(NamedTuple):
    """Three versions of one sheet."""

    last: Sequence[tuple[Entry, Fate]]
    new: Sequence[Entry]
    theirs: Sequence[Entry]
    fixed: Collection[int] = ()  # the lines of theirs that cannot go without spoiling others


def merge(
    signalling: Signalling, sheets: Mapping[str, Versions], is_hand_made: bool
) -> dict[str, ThreeWay]:
    """Settles every row. A hand-made area gets only the moves that it lacks, and what they need."""
    merger = _Merger(signalling, sheets, is_hand_made)
    steps = merger.steps()
    reporting = merger.reporting(steps)
    return {"steps": steps, "berths": merger.berths(steps, reporting), "reporting": reporting}


class _Merger:
    def __init__(
        self, signalling: Signalling, sheets: Mapping[str, Versions], is_hand_made: bool
    ) -> None:
        self._signalling = signalling
        self._sheets = sheets
        self._is_hand_made = is_hand_made
        self._why = "" if is_hand_made else _COVERED
        self._had = _berths_in(entry for entry in sheets["steps"].theirs if entry.in_force)
        self._unwanted: set[str] = set()  # berths that only the steps which are left out would use

    def steps(self) -> ThreeWay:
        sheet = self._three_way("steps", is_needed=lambda _: False)
        own = sheet.own
        plan = RowsOnPlan(self._signalling, [r for e in own if e.in_force for r in e.sense.rows])
        filled = {entry.sense.berths[1] for entry in sheet.untouched - sheet.removed}
        lacking = {gap.move for gap in uncovered_moves(plan, filled)}
        keys = {entry.sense.key for entry in own}
        # A comment says that the engineer wants no such row. One that cannot be read may be right.
        unjudged = {entry.sense.key for entry in own if not (entry.in_force and entry.sense.rows)}
        others = []
        for entry in sheet.fresh:
            if not (moves := _moves_made(plan, entry)):
                others.append(entry)
            elif lacking.isdisjoint(moves) or entry.sense.key in unjudged:
                sheet.leave_out(
                    entry, "theirs" if entry.sense.key in keys else "waiting", self._why
                )
                self._unwanted.update(entry.sense.berths)
            else:
                sheet.add(entry)
        self._unwanted -= _berths_in(sheet.result)
        for entry in others:
            self._add_ripple_or_clear_out(sheet, entry, keys)
        return sheet

    def _add_ripple_or_clear_out(
        self, sheet: ThreeWay, entry: Entry, keys: Collection[tuple[str, ...]]
    ) -> None:
        berths = _berths_in([entry])
        if entry.sense.key in keys:
            sheet.leave_out(entry, "theirs", self._why)
        elif berths & self._unwanted:
            sheet.leave_out(entry, "waiting")
        elif self._is_hand_made and berths <= self._had:
            sheet.leave_out(entry, "declined")
        else:
            sheet.add(entry)

    def reporting(self, steps: ThreeWay) -> ThreeWay:
        made = {entry.sense.berths for entry in steps.result}
        # The steps that stay only because the engineer keeps them.
        kept = made - {entry.sense.berths for entry in self._sheets["steps"].new}
        sheet = self._three_way("reporting", is_needed=lambda entry: entry.sense.berths in kept)
        own = sheet.own
        added = {entry.sense.berths for entry in steps.added}
        # Where the engineer has given a place a code of their own, new rows use it too.
        codes = {
            e.cells["name"].upper(): e.cells.get("location", "") for e in own if "name" in e.cells
        }
        for entry in sheet.fresh:
            location = codes.get(entry.cells.get("name", "").upper()) or entry.cells["location"]
            if any(_reports_the_same(theirs, entry, location) for theirs in own):
                sheet.leave_out(entry, "waiting", self._why)
            elif entry.sense.berths not in made:
                sheet.leave_out(entry, "declined" if self._is_hand_made else "waiting")
            elif self._is_hand_made and entry.sense.berths not in added:
                sheet.leave_out(entry, "declined")
            else:
                sheet.add(entry, location=location)
        return sheet

    def berths(self, steps: ThreeWay, reporting: ThreeWay) -> ThreeWay:
        used = _berths_in([*steps.result, *reporting.result])
        sheet = self._three_way("berths", is_needed=lambda entry: entry.sense.key[0] in used)
        listed = {entry.sense.key[0]: entry for entry in sheet.own}
        for entry in sheet.fresh:
            [name] = entry.sense.key
            if name in listed:
                sheet.leave_out(entry, "theirs")
            elif self._is_hand_made and name in self._had:
                sheet.leave_out(entry, "declined")
            elif name in self._unwanted and name not in self._signalling.stands.drawn:
                sheet.leave_out(entry, "waiting")
            else:
                sheet.add(entry)
        for name in dict.fromkeys(
            entry.sense.key[0] for entry in steps.added if self._is_hand_made
        ):
            if (theirs := listed.get(name)) and theirs.cells.get("role", "").lower() == "exit":
                words = f"{name} as an exit, though trains now go on from it"
                sheet.differences.append(Difference("kept", theirs.line, words))
        return sheet

    def _three_way(self, stem: str, is_needed: Callable[[Entry], bool]) -> ThreeWay:
        last, new, theirs, fixed = self._sheets[stem]
        return ThreeWay(last, new, theirs, is_needed, fixed)


def _berths_in(entries: Iterable[Entry]) -> set[str]:
    return {berth for entry in entries for berth in entry.sense.berths if berth}


def _moves_made(plan: RowsOnPlan, entry: Entry) -> list[Move]:
    """The moves that a derived row is the step of. A ripple has none."""
    rows = (row for row in entry.sense.rows if row.trigger or not entry.in_force)
    return [move for row in rows for move in plan.moves_stepped(row)]


def _reports_the_same(theirs: Entry, new: Entry, location: str) -> bool:
    """True if a row already reports a new row's step at its place. A blank berth means any."""
    if not theirs.sense.berths:
        return False
    berths = zip(theirs.sense.berths, new.sense.berths, strict=True)
    is_here = theirs.cells["location"].upper() in (location.upper(), new.cells["location"])
    return is_here and all(own in ("", berth) for own, berth in berths)
