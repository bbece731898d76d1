"""Says where each berth is on a drawn railway, and which rails lead from one to another."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from typing import Final, NamedTuple

from stepping_tables.diagrams.model import Heading
from stepping_tables.names import opposite
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand

_SEARCHES_REMEMBERED: Final = 64

Lies = frozenset[tuple[str, str]]  # points, each with the lie that it must have


class Search(NamedTuple):
    """Where a train starts, and what limits where it can run."""

    starts: tuple[Heading, ...]
    lies: Lies = frozenset()
    may_reverse: bool = False  # behind a signal, or at a buffer stop, that has no berth in use
    passes_signals: bool = False  # even those that stop a description


class BerthWays:
    """Searches the rails. No train runs past one of the signals `stops`, bar the one it is at."""

    def __init__(
        self, signalling: Signalling, stops: Collection[str], used: Collection[str]
    ) -> None:
        self._rails = rails = signalling.rails
        self.stands_of: defaultdict[str, list[Stand]] = defaultdict(list)
        for stand in signalling.stands.by_signal.values():
            for berth in stand.berths:
                self.stands_of[berth].append(stand)
        # Berth -> the pieces on which its train could be. One that is off the lines has none.
        self.extents = self._extents(signalling)
        self._stops = {at for at, post in rails.posts.items() if post.name in stops}
        self._in_use = {piece for berth in used for piece in self.extents.get(berth, ())}
        self.reach = lru_cache(_SEARCHES_REMEMBERED)(self._reach)
        self._legs = cache(self._legs_from)

    def starts_from(self, berth: str) -> tuple[Heading, ...]:
        """Every way in which a train could set off from a berth."""
        pieces = sorted(self.extents.get(berth, ()))
        return tuple(Heading(piece, side) for piece in pieces for side in ("left", "right"))

    def way(self, search: Search, target: str) -> set[Heading]:
        """All that lies from the start to the far end of a berth; empty if no line leads there."""
        came_from = self.reach(search)
        pending = [at for at in self.starts_from(target) if at in came_from]
        way = set(pending)
        while pending:
            pending += (earlier := [at for at in came_from[pending.pop()] if at not in way])
            way.update(earlier)
        return way

    def leads_to(self, search: Search, target: str) -> bool:
        return not self.reach(search).keys().isdisjoint(self.starts_from(target))

    def are_together(self, berth: str, other: str) -> bool:
        """True if two berths are on one stretch of plain line, as a platform's are."""
        return not self.extents[berth].isdisjoint(self.extents.get(other, ()))

    def is_stop(self, at: Heading) -> bool:
        return at in self._stops

    def tracks(self, headings: Iterable[Heading]) -> set[str]:
        return {self._rails.track_at(at.piece) for at in headings}

    def _reach(self, search: Search) -> Mapping[Heading, list[Heading]]:
        """Each heading that a train can come to, with those that it can come to it from."""
        came_from: dict[Heading, list[Heading]] = {at: [] for at in search.starts}
        own = {*search.starts, *(at for start in search.starts for at in self._rails.onward(start))}
        pending = list(search.starts)
        while pending:
            at = pending.pop()
            if at in self._stops and at not in own and not search.passes_signals:
                continue
            ahead = [leg for leg, barred in self._legs(at) if barred.isdisjoint(search.lies)]
            if search.may_reverse and self.can_reverse(at):
                ahead.append(at.reversed())
            for leg in ahead:
                if leg not in came_from:
                    pending.append(leg)
                came_from.setdefault(leg, []).append(at)
        return came_from

    def _legs_from(self, at: Heading) -> list[tuple[Heading, Lies]]:
        """Where a train can go next, each with the lies that would stop it."""
        rails = self._rails
        return [
            (
                leg,
                frozenset(
                    (x.points, opposite("points", x.lie)) for x in rails.lies_between(at, leg)
                ),
            )
            for leg in rails.onward(at)
        ]

    def can_reverse(self, at: Heading) -> bool:
        """True on a dead end, or behind a signal, where the table keeps no description."""
        rails = self._rails
        is_dead_end = rails.pieces[at.piece].shape == "|"
        is_behind_signal = any(back in rails.posts for back in rails.onward(at.reversed()))
        return (is_dead_end or is_behind_signal) and at.piece not in self._in_use

    def _extents(self, signalling: Signalling) -> dict[str, frozenset[int]]:
        rails, is_at_signal = self._rails, self._rails.is_at_signal
        stretches: defaultdict[str, list[Heading]] = defaultdict(list)
        for berth, piece in rails.diagram.pieces_under_berths().items():
            for side in ("left", "right"):
                stretches[berth] += rails.plain_line(Heading(piece, side), is_at_signal)
        for berth, stands in self.stands_of.items():
            stretches[berth] += (at for stand in stands for at in stand.rear)
        for move in signalling.moves:
            if move.target and not move.end:
                stretches[move.target] += rails.plain_line(move.path[-1].reversed(), is_at_signal)
        # A signal's joint is left out, for it also ends the stretch on its other side.
        return {
            berth: frozenset([at.piece for at in line if not is_at_signal(at)] or [line[0].piece])
            for berth, line in stretches.items()
        }
