"""All that a layout is made from: an area's berths, its steps, and where its places are."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stepping_tables.berths import Berth, Direction
from stepping_tables.diagrams.model import entry_signal
from stepping_tables.names import split_key
from stepping_tables.plan.ways import ways_of_row
from stepping_tables.reporting_points import ReportingPoint
from stepping_tables.steps.rows import Action, Row, tests_of

# Each berth of a followed area -> how often a train has stepped from it to each other berth.
StepCounts = Mapping[str, Mapping[str, int]]


@dataclass(frozen=True, eq=False)
class Step:
    """A way from one berth to another. One with no target goes out of the area."""

    source: str
    target: str
    times_seen: int = 0  # none, if it is from a table
    tracks: tuple[str, ...] = ()  # in the order that a train goes over them
    clears: tuple[str, ...] = ()  # the tracks that it waits for a train to leave
    signal: str = ""
    routes: tuple[str, ...] = ()
    points: tuple[tuple[str, str], ...] = ()  # each with its lie
    is_ripple: bool = False
    has_every_track: bool = False  # or else only those that make the step

    @property
    def weight(self) -> int:
        return self.times_seen or 1


class Stop(NamedTuple):
    """The place that a berth is at."""

    location: str
    name: str
    platform: str | None  # blank if it has no number, and None if trains only pass


@dataclass
class Survey:
    """What is known of a railway that has no drawing."""

    berths: dict[str, Berth]
    steps: list[Step]
    reporting: Sequence[ReportingPoint] = ()
    signals: Collection[str] = ()  # those that something reports
    links: dict[str, list[str]] = field(default_factory=dict)  # that each berth transmits on

    def __post_init__(self) -> None:
        self.steps_from: defaultdict[str, list[Step]] = defaultdict(list)
        self.steps_into: defaultdict[str, list[Step]] = defaultdict(list)
        for step in self.steps:
            self.steps_from[step.source].append(step)
            self.steps_into[step.target].append(step)
        self.stops = dict(_stops(self.reporting, self.berths))

    def reported_directions(self) -> Iterator[tuple[Step, Direction]]:
        """The steps that a reporting point calls up or down."""
        for point in self.reporting:
            near = self.steps_from[point.source] if point.source else self.steps_into[point.target]
            for step in near:
                if point.direction and point.target in ("", step.target):
                    yield step, point.direction


def survey_table(
    berths: Mapping[str, Berth],
    rows: Sequence[Row],
    inputs: Iterable[str],
    reporting: Sequence[ReportingPoint],
) -> Survey:
    """Surveys an area that has a stepping table. `inputs` are the area's keys."""
    signals = {name for kind, name in map(split_key, inputs) if kind == "signal"}
    links: dict[str, list[str]] = {}
    for row in rows:
        if row.action is Action.TRANSMIT:
            links.setdefault(row.source, []).append(row.link)
    steps = [_step(row, signals) for row in rows if row.moves]
    # A clear out is drawn only if its track is one that nothing else puts in its place.
    arrived_at = {step.target for step in steps}
    placed = {track for step in steps if step.target for track in step.tracks}
    steps = [
        step
        for step in steps
        if step.target or (step.source in arrived_at and placed.isdisjoint(step.tracks))
    ]
    return Survey(dict(berths), steps, reporting, signals, links)


def survey_steps(
    berths: Mapping[str, Berth], seen: StepCounts, reporting: Sequence[ReportingPoint]
) -> Survey:
    """Surveys an area that follows another describer. `berths` are those that its files list."""
    steps = [
        Step(source, target, times)
        for source in sorted(seen)
        for target, times in sorted(seen[source].items())
        if target != source
    ]
    names = sorted({*berths, *seen, *(step.target for step in steps)})
    return Survey({name: berths.get(name) or Berth(name) for name in names}, steps, reporting)


def _step(row: Row, signals: set[str]) -> Step:
    """A row as one step. Tracks that are alternatives in its trigger are taken to be in line."""
    ways = ways_of_row(row, signals)
    routes = _names(ways[0].routes)
    named = [test.name for test in tests_of(row) if test.kind == "signal"]
    by_route = [entry_signal(route, signals) for route in routes]
    return Step(
        row.source,
        row.target,
        tracks=_drawable(row.over or _names(key for way in ways for key in way.tracks)),
        clears=_drawable(_names(key for way in ways for key in way.clears)),
        signal=next(iter(_drawable(filter(None, [*named, *by_route]))), ""),
        routes=routes,
        points=tuple((test.name, test.state) for test in ways[0].points),
        is_ripple=row.trigger is None and ways[0].is_ripple,
        has_every_track=bool(row.over),
    )


def _names(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(split_key(key)[1] for key in keys)


def _drawable(names: Iterable[str]) -> tuple[str, ...]:
    """Each name once, less any that a drawing has no way to write."""
    return tuple(name for name in dict.fromkeys(names) if not {"{", "}", '"'} & set(name))


def _stops(
    reporting: Sequence[ReportingPoint], berths: Collection[str]
) -> Iterator[tuple[str, Stop]]:
    """A train arrives in a place's berth, and departs from it. Most reports decide which place."""
    claims: defaultdict[str, list[ReportingPoint]] = defaultdict(list)
    names: dict[str, str] = {}
    for point in reporting:
        berth = point.source if point.event == "depart" else point.target or point.source
        if berth in berths:
            claims[berth].append(point)
        if point.name:
            names.setdefault(point.location, point.name)
    for berth, points in claims.items():
        [(location, _)] = Counter(point.location for point in points).most_common(1)
        here = [point for point in points if point.location == location]
        numbers = {point.platform for point in here if point.platform}
        # SMART has arrivals and departures at junctions too, and gives those no platform.
        calls = any(point.event != "pass" and not point.area for point in here)
        number = min(numbers) if len(numbers) == 1 else ""
        platform = number if numbers or calls else None
        yield berth, Stop(location, names.get(location, location), platform)
