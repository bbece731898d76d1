"""Merges one sheet: what was last derived, what is derived now, and what the engineer has."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from describer.commissioning.rederiving.entries import Entry
from describer.commissioning.rederiving.record import Fate, RecordedRow
from describer.commissioning.rederiving.sheet_file import Edits


class Difference(NamedTuple):
    """One thing to tell the engineer."""

    what: Literal["added", "removed", "kept"]
    line: int  # in the sheet as it was, or 0
    words: str


class ThreeWay:
    """Pairs the rows of a sheet, and settles all but the `fresh` ones, which are for its caller.

    `is_needed` says that a row must stay although the drawing no longer gives it. Rows on the
    lines `fixed` count as edited.
    """

    def __init__(
        self,
        last: Sequence[tuple[Entry, Fate]],
        new: Sequence[Entry],
        theirs: Sequence[Entry],
        is_needed: Callable[[Entry], bool],
        fixed: Collection[int] = (),
    ) -> None:
        self._new, self._theirs, self._is_needed, self._fixed = new, theirs, is_needed, fixed
        self._base = {entry: fate for entry, fate in last if fate in ("written", "theirs")}
        self._was_waiting = {entry.meaning for entry, fate in last if fate == "waiting"}
        self._fates: dict[Entry, Fate] = {}  # of each new row
        # Rows that the drawing no longer gives, and that the record must not forget.
        self._carried: dict[Hashable, tuple[Entry, Fate]] = {
            e.meaning: (e, fate) for e, fate in last if fate == "declined"
        }
        self._beside = _paired(new, theirs, by_meaning_only=True)  # new row -> theirs for it
        self._written: dict[Entry, Entry] = {}  # new row -> it as it is to be written
        self.removed: set[Entry] = set()
        self.untouched: set[Entry] = set()  # of theirs
        self.differences: list[Difference] = []
        as_new = _paired(self._base, new)
        same = _paired(self._base, theirs, by_meaning_only=True)
        taken = {*same.values(), *self._beside.values()}
        rest = [entry for entry in self._base if entry not in same]
        as_theirs = same | _paired(rest, [entry for entry in theirs if entry not in taken])
        for old in self._base:
            self._settle(old, as_new.get(old), as_theirs.get(old))
        for entry in new:
            if entry not in self._fates and entry in self._beside:
                self._fates[entry] = "theirs"
            elif entry not in self._fates and entry.meaning in self._carried:
                self._fates[entry] = self._carried.pop(entry.meaning)[1]
        self.fresh = [entry for entry in new if entry not in self._fates]

    @property
    def own(self) -> list[Entry]:
        """The rows that the engineer wrote or edited."""
        return [entry for entry in self._theirs if entry not in self.untouched]

    @property
    def added(self) -> list[Entry]:
        return list(self._written.values())

    @property
    def result(self) -> list[Entry]:
        """The rows that will be in force, in no order."""
        rows = [*self._theirs, *self.added]
        return [entry for entry in rows if entry.in_force and entry not in self.removed]

    def add(self, entry: Entry, **cells: str) -> None:
        """Adds a new row, with any of its cells put differently."""
        self._fates[entry] = "written"
        self._written[entry] = replace(entry, cells=entry.cells | cells)
        self.differences.append(Difference("added", 0, str(self._written[entry])))

    def leave_out(self, entry: Entry, fate: Fate, why: str = "") -> None:
        """Leaves out a new row. If there is a reason to give, it is given only the first time."""
        self._fates[entry] = fate
        if why and entry.meaning not in self._was_waiting:
            self.differences.append(Difference("kept", 0, f"{why}, so this is not added: {entry}"))

    def recorded(self) -> list[RecordedRow]:
        fates = [*((entry, self._fates[entry]) for entry in self._new), *self._carried.values()]
        return [RecordedRow.of(entry, fate) for entry, fate in fates]

    def edits(self) -> Edits:
        """Puts each new row with others from its berth, or else under the one derived before it."""
        lines = [entry.line for entry in self._theirs]
        above = {line: before for before, line in pairwise([0, *lines])}
        below = dict(pairwise(lines))
        last_from = {entry.sense.key[0]: entry.line for entry in self._theirs}
        inserted = defaultdict(list)
        under, berth = 0, ""
        for index, entry in enumerate(self._new):
            if theirs := self._beside.get(entry):
                under = theirs.line
            elif entry in self._written and entry.sense.key[0] != berth:
                sibling = self._next_from_its_berth(index)
                under = above[sibling.line] if sibling else last_from.get(entry.sense.key[0], under)
            while entry in self._written and under in self._fixed and under in below:
                under = below[under]
            if entry in self._written:
                inserted[under].append(self._written[entry])
            if theirs or entry in self._written:
                berth = entry.sense.key[0]
        return Edits({entry.line for entry in self.removed}, inserted)

    def _next_from_its_berth(self, index: int) -> Entry | None:
        berth = self._new[index].sense.key[0]
        for entry in self._new[index + 1 :]:
            if entry.sense.key[0] != berth or entry in self._beside:
                return self._beside.get(entry) if entry.sense.key[0] == berth else None
        return None

    def _settle(self, old: Entry, new: Entry | None, theirs: Entry | None) -> None:
        """Decides what becomes of a row that was derived last time."""
        is_untouched = theirs is not None and self._is_untouched(old, theirs)
        if theirs and is_untouched:
            self.untouched.add(theirs)
        if new and new.meaning == old.meaning:
            self._fates[new] = self._base[old]
        elif theirs and is_untouched:
            self._replace(old, new, theirs)
            return
        elif new and new not in self._beside:
            self._fates[new] = self._base[old]
            yours = f"{theirs}, as you left it" if theirs else f"without {old}, as you left it"
            self._keep(theirs, f"{yours}; the drawing now gives: {new}")
        elif theirs:
            self._keep(theirs, f"{theirs}, as you left it; the drawing no longer gives it")
        elif not new:
            self._carried[old.meaning] = old, "declined"
        if new and theirs:
            self._beside.setdefault(new, theirs)

    def _is_untouched(self, old: Entry, theirs: Entry) -> bool:
        is_same = (theirs.meaning, theirs.notes) == (old.meaning, old.notes)
        return is_same and self._base[old] == "written" and theirs.line not in self._fixed

    def _replace(self, old: Entry, new: Entry | None, theirs: Entry) -> None:
        """Follows the drawing. A new row that is about something else is left to be `fresh`."""
        is_same_thing = new is not None and new.sense.key == old.sense.key
        if not is_same_thing and self._is_needed(theirs):
            self._carried[old.meaning] = old, "written"
            return
        self.removed.add(theirs)
        self.differences.append(Difference("removed", theirs.line, str(theirs)))
        if new and is_same_thing and new not in self._beside:
            self._beside[new] = theirs
            self.add(new)

    def _keep(self, theirs: Entry | None, words: str) -> None:
        self.differences.append(Difference("kept", theirs.line if theirs else 0, words))


def _paired(
    some: Iterable[Entry], others: Iterable[Entry], by_meaning_only: bool = False
) -> dict[Entry, Entry]:
    """Pairs rows that mean the same, then those about the same thing, then those that are alike."""
    tests: list[Callable[[Entry], Iterable[Hashable]]] = [lambda entry: [entry.meaning]]
    if not by_meaning_only:
        tests += [lambda entry: [entry.sense.key], lambda entry: enumerate(entry.sense.likenesses)]
    pairs: dict[Entry, Entry] = {}
    free = dict.fromkeys(others)
    for marks_of in tests:
        index: defaultdict[Hashable, deque[Entry]] = defaultdict(deque)
        for other in free:
            for mark in marks_of(other):
                index[mark].append(other)
        for entry in some:
            for queue in (index[mark] for mark in marks_of(entry)):
                while queue and entry not in pairs:
                    if (other := queue.popleft()) in free:
                        pairs[entry] = other
                        del free[other]
    return pairs
