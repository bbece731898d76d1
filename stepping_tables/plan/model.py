"""An area's plan: its ways from berth to berth, indexed by berth and by input."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from stepping_tables.diagrams.model import Diagram
from stepping_tables.names import split_key
from stepping_tables.plan.adjacency import adjacency_of
from stepping_tables.plan.drawn_ways import DrawnWays
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.ways import Way, ways_of_row
from stepping_tables.steps.conditions import AllOf, tests_in
from stepping_tables.steps.rows import Row

Key = TypeVar("Key")
Item = TypeVar("Item")


class Plan:
    """What lies next to what. It never changes once it is made.

    A berth's **section** is the stretch of line that a train is on while its description is in
    that berth: the tracks of the way that it came by, and then the berth's `standing` tracks.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        inputs: Iterable[str],
        drawn: Diagram | None,
        signalling: Signalling | None = None,
    ) -> None:
        # Only a drawing says which track circuits meet.
        self.adjacency = adjacency_of(drawn) if drawn else None
        self._drawing = DrawnWays(drawn or Diagram(), signalling)
        signals = {name for kind, name in map(split_key, inputs) if kind == "signal"}
        # Berth -> the tracks that a train can be on short of its next step. "" is rail with none.
        before_step: defaultdict[str, list[str]] = defaultdict(list)
        ways = [
            way
            for row in rows
            if row.moves
            for listed in ways_of_row(row, signals)
            for way in self._as_drawn(listed, before_step)
        ]
        self.ways_from = _grouped((way.source, way) for way in ways)
        self.ways_into = _grouped((way.target, way) for way in ways if way.target)
        self._side_rows = _grouped((row.source, row) for row in rows if not row.moves)
        berths = list({**self.ways_from, **self.ways_into})
        # Berth -> those that ripples join it to, which are one place on the railway, itself first.
        self.same_place = {berth: self._joined_by_ripples(berth) for berth in berths}
        standing = {
            berth: [key for other in place for key in self._standing(other, before_step[other])]
            for berth, place in self.same_place.items()
        }
        self.standing = _grouped((b, key) for b in berths for key in standing[b] if key)
        # Berth -> the ways by which a train comes to be there, leaving out ripples.
        self.arrivals = _grouped(
            (berth, way if all(standing[berth]) else replace(way, is_whole=False))
            for berth, place in self.same_place.items()
            for other in place
            for way in self.ways_into.get(other, ())
            if not way.is_ripple
        )
        # The berths that no way leads to, where a train that has been seen cannot hide. On a single
        # line, what is seen there may be a train that is leaving.
        run_over = {key for way in ways if way.is_drawn for key in way.tracks}
        self.whole_entries = {
            berth
            for berth in berths
            if berth not in self.arrivals
            and all(standing[berth])
            and run_over.isdisjoint(standing[berth])
        }
        # Berths where one train may stand behind another: a ripple that only waits for room.
        ripples = [way for way in ways if way.is_ripple and not way.other_conditions]
        self.permissive = {berth for way in ripples for berth in (way.source, way.target)}
        # Input key -> the ways that start at this track, and those that start at this signal.
        self.ways_onto = _grouped((key, way) for way in ways for key in way.tracks[:1])
        self.ways_past = _grouped((way.signal, way) for way in ways if way.signal)
        self.signalled = _grouped((way.row, way) for way in ways if way.signal)
        # Input key -> the berths whose sections have it; and those that it says anything about.
        self.berths_on = _grouped((key, b) for b in berths for key in self._section_keys(b))
        self.berths_near = _grouped(
            [(key, way.source) for way in ways for key in way.keys]
            + [(key, berth) for key, on in self.berths_on.items() for berth in on]
        )

    def neighbours(self, berth: str) -> Iterator[str]:
        """The berths one step ahead and behind, and those whose trains could use its ways out."""
        yield from (way.source for way in self.ways_into.get(berth, ()))
        for way in self.ways_from.get(berth, ()):
            if way.target:
                yield way.target
            for key in way.tracks:
                yield from self.berths_near[key]

    def tracks_of(self, berth: str) -> list[str]:
        """The tracks of a berth's section, by whichever way a train came."""
        arriving = (key for way in self.arrivals.get(berth, ()) for key in way.tracks)
        return [*arriving, *self.standing.get(berth, ())]

    def guards_only(self, way: Way) -> bool:
        """True if the way's signal can be off only while the section beyond it is empty."""
        others = self.ways_past.get(way.signal or "", ())
        is_one_way = bool(others) and all(other.target == way.target for other in others)
        return is_one_way and way.target not in self.permissive

    def leaves_back_over(self, way: Way, track: str) -> bool:
        """True if a way goes over a track to an undetected siding, whose way out is over it too."""
        is_undetected = way.is_drawn and not self._drawing.track_under(way.target)
        return is_undetected and track in way.tracks and track in self.standing.get(way.target, ())

    def rows_with(self, source: str, target: str) -> list[Row]:
        """The copies and transmissions that go with a train from one berth to the next."""
        ways = [way for way in self.ways_from.get(source, ()) if way.target == target]
        rows = self._side_rows.get(source, ())
        return [row for row in rows if any(_goes_with(row, way) for way in ways)]

    def _as_drawn(self, way: Way, before_step: defaultdict[str, list[str]]) -> list[Way]:
        """Fills a way in from the drawing if it can, and adds to its berths' `before_step`."""
        drawn = self._drawing.complete(way)
        named = [test for test in tests_in(way.row.trigger) if test.kind == "track"]
        if len(named) > 1:
            # A train can be on one of a row's tracks both before its step and after it.
            occupied = [test.key for test in named if test.state == "occupied"]
            before_step[way.target] += occupied
            before_step[way.source] += occupied if isinstance(way.row.trigger, AllOf) else []
        before_step[way.source] += [key for each in drawn for key in each.before_step]
        leaves_by_own_track = self._drawing.track_under(way.source) in way.clears
        if not (drawn or way.is_ripple or (leaves_by_own_track and not way.target)):
            before_step[way.source].append(
                ""
            )  # nothing says where a train is before this row moves it
        return [each.way for each in drawn] or [way]

    def _standing(self, berth: str, before_step: list[str]) -> list[str]:
        """The tracks from a berth to its steps. With no way out, a train may be anywhere beyond."""
        around = self._drawing.tracks_around(berth)
        return [*around, *before_step] if berth in self.ways_from else [*around, ""]

    def _joined_by_ripples(self, berth: str) -> tuple[str, ...]:
        """A berth, and those one ripple away from it."""
        ways = (*self.ways_from.get(berth, ()), *self.ways_into.get(berth, ()))
        ends = (end for way in ways if way.is_ripple for end in (way.source, way.target) if end)
        return tuple(dict.fromkeys((berth, *ends)))

    def _section_keys(self, berth: str) -> Iterator[str]:
        yield from self.tracks_of(berth)
        yield from (way.signal for way in self.arrivals.get(berth, ()) if way.signal)


def _goes_with(row: Row, way: Way) -> bool:
    """True if a train that takes this way would fire the row too."""
    if row.trigger not in (None, way.row.trigger):
        return False
    tests = list(tests_in(row.guard))
    routes = {test.key for test in tests if test.kind == "route" and test.state == "set"}
    lies_otherwise = any(a.key == b.key and a.state != b.state for a in tests for b in way.points)
    return not lies_otherwise and not (routes and way.routes and routes.isdisjoint(way.routes))


def _grouped(entries: Iterable[tuple[Key, Item]]) -> Mapping[Key, tuple[Item, ...]]:
    """Groups items by key, each once and in the order given."""
    groups: defaultdict[Key, dict[Item, None]] = defaultdict(dict)
    for key, item in entries:
        groups[key][item] = None
    return {key: tuple(items) for key, items in groups.items()}
