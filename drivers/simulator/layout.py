"""Reads railway.toml: the track, the routes over it, and the trains that run."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from stepping_tables.files.toml_tables import (
    TomlTable,
    flag,
    list_of,
    named,
    number,
    read_toml,
    text,
)
from stepping_tables.findings import AreaError, FileReport, Finding, quoted, suggestion
from stepping_tables.loading import file_in
from stepping_tables.names import berth_name, input_name, typed_description
from stepping_tables.settings.area_settings import encoding_in

LAYOUT_FILE: Final = "railway.toml"
METRES_PER_SECOND_IN_MPH: Final = 0.44704

_names = list_of(named(input_name))
_berths = list_of(named(berth_name))


@dataclass(frozen=True, slots=True)
class Route:
    """The way from one signal to the next."""

    name: str
    signal: str
    tracks: tuple[str, ...]
    # Where a train's description belongs once it has passed the signal. For a permissive
    # platform, one berth for each train, from the buffer stop out.
    berths: tuple[str, ...]
    points: tuple[tuple[str, str], ...]  # the name of each set, and the lie that it needs
    metres_per_second: float
    automatic: bool  # no route is indicated, and the signal clears with the track
    # The route to use in its place when a train already stands in the last track.
    call_on: str | None
    # The track that a train stands on at the signal, where a journey has a choice of signals.
    from_track: str | None


@dataclass(frozen=True, slots=True)
class RunLeg:
    """A part of a journey: run over one of these routes."""

    choices: tuple[Route, ...]

    @property
    def has_choice_of_signals(self) -> bool:
        """Whether the routes start at different signals, as from the platforms of a station."""
        return len({route.signal for route in self.choices}) > 1


@dataclass(frozen=True, slots=True)
class StopLeg:
    """A part of a journey: stand for about this long."""

    seconds: float


@dataclass(frozen=True, slots=True)
class ReverseLeg:
    """A part of a journey: change ends, and take a new description with this stem, if any."""

    description: str | None


@dataclass(frozen=True, slots=True)
class TokenLeg:
    """A part of a journey: take or give up the token for a line where trains could meet."""

    name: str
    take: bool


Leg = RunLeg | StopLeg | ReverseLeg | TokenLeg


@dataclass(frozen=True, slots=True)
class TrainService:
    """A journey that a train makes at regular intervals."""

    description: str  # the stem, such as 1A, to which a running number is added
    entry: str  # the berth at which its trains come in
    track: str  # the track at that berth
    legs: tuple[Leg, ...]
    every_minutes: int
    first_minute: int
    metres: float  # the length of a train
    metres_per_second: float


@dataclass(frozen=True, slots=True)
class TimingPoint:
    """A timetable location that a train reaches a fixed time after passing a route's signal."""

    event: str  # arrive, depart or pass
    location: str
    seconds_after_signal: int
    platform: str


@dataclass(frozen=True, slots=True)
class Layout:
    """All that railway.toml says."""

    track_metres: dict[str, float]
    routes: dict[str, Route]
    services: tuple[TrainService, ...]
    # For each platform that trains may leave by either end, the berths at its ends.
    both_way: tuple[tuple[str, ...], ...]
    timing: dict[str, tuple[TimingPoint, ...]]  # by route


def load_layout(folder: Path) -> Layout:
    """Reads the railway.toml in an area's folder. Raises AreaError with every mistake in it."""
    findings: list[Finding] = []
    path = file_in(folder, LAYOUT_FILE)
    if path is None:
        raise AreaError([Finding("error", str(folder), None, f"there is no {LAYOUT_FILE}")])
    settings = file_in(folder, "area.toml")
    encoding = encoding_in(settings) if settings else None
    table = read_toml(path, FileReport(path, findings), encoding)
    layout = _layout(table) if table else None
    if findings or layout is None:
        raise AreaError(findings)
    return layout


def _layout(table: TomlTable) -> Layout:
    table.require("tracks", "routes", "services")
    lengths = table.table("tracks")
    tracks = {input_name(key): lengths.value(key, number(20, 50_000), 20.0) for key in lengths.keys}
    entries = table.table("routes")
    routes = {input_name(key): _route(key, entries.table(key), tracks) for key in entries.keys}
    both_way = table.value("both_way", list_of(_berths), ())
    services = tuple(_service(entry, tracks, routes) for entry in table.tables("services"))
    timed = table.table("timing")
    timing = {input_name(key): timed.value(key, list_of(_timing_point), ()) for key in timed.keys}
    for name in timing.keys() - routes.keys():
        timed.error(name, f"there is no route {name}{suggestion(name, routes)}")
    table.refuse_other_keys()
    return Layout(tracks, routes, services, both_way, timing)


def _timing_point(value: Any) -> TimingPoint:
    if not (match := re.fullmatch(r"(arrive|depart|pass) (\S+) (-?\d+) ?(\S*)", text(value))):
        raise ValueError(f'{quoted(value)} is not such as "arrive MIDFORD 20 1"')
    event, location, seconds, platform = match.groups()
    return TimingPoint(event, location.upper(), int(seconds), platform)


def _speed(table: TomlTable, default_mph: float) -> float:
    return table.value("mph", number(1, 250), default_mph) * METRES_PER_SECOND_IN_MPH


def _route(name: str, table: TomlTable, tracks: dict[str, float]) -> Route:
    table.require("signal", "tracks", "berths")
    route = Route(
        name=input_name(name),
        signal=table.value("signal", named(input_name), ""),
        tracks=table.value("tracks", _names, ()),
        berths=table.value("berths", _berths, ()),
        points=tuple(
            (points, lie)
            for lie in ("normal", "reverse")
            for points in table.value(lie, _names, ())
        ),
        metres_per_second=_speed(table, 250),
        automatic=table.value("automatic", flag, False),
        call_on=table.value("call_on", named(input_name), None),
        from_track=table.value("from", named(input_name), None),
    )
    for key, names in (("tracks", route.tracks), ("berths", route.berths)):
        if key in table and not names:
            table.error(key, f"a route needs one or more {key}")
    for track in route.tracks:
        if track not in tracks:
            table.error("tracks", f"there is no track {track}{suggestion(track, tracks)}")
    table.refuse_other_keys()
    return route


def _service(table: TomlTable, tracks: dict[str, float], routes: dict[str, Route]) -> TrainService:
    table.require("description", "entry", "track", "journey")
    service = TrainService(
        description=table.value("description", named(_description_stem), ""),
        entry=table.value("entry", named(berth_name), ""),
        track=table.value("track", named(input_name), ""),
        legs=table.value("journey", list_of(lambda step: _leg(step, routes)), ()),
        every_minutes=int(table.value("every_minutes", number(2, 1440), 30)),
        first_minute=int(table.value("first_minute", number(0, 1440), 0)),
        metres=table.value("metres", number(10, 1000), 100),
        metres_per_second=_speed(table, 60),
    )
    if service.track and service.track not in tracks:
        table.error("track", f"there is no track {service.track}")
    if service.legs and not isinstance(service.legs[-1], RunLeg):
        table.error("journey", "a journey must end with a route")
    for leg in service.legs:
        if isinstance(leg, RunLeg) and leg.has_choice_of_signals:
            for name in [route.name for route in leg.choices if route.from_track is None]:
                table.error("journey", f"route {name} needs `from`, to be one of a choice")
    table.refuse_other_keys()
    return service


def _description_stem(stem: str) -> str:
    """Returns the stem in capitals, having checked that two digits make it a description."""
    return typed_description(stem + "00")[:-2]


def _leg(step: Any, routes: dict[str, Route]) -> Leg:
    """Reads one item of a journey, such as `stop 40` or `5A or 5B`."""
    words = text(step).split()
    match [words[0].lower(), *words[1:]] if words else []:
        case ["stop", seconds] if seconds.isdecimal():
            return StopLeg(int(seconds))
        case ["reverse"]:
            return ReverseLeg(None)
        case ["reverse", "as", stem]:
            return ReverseLeg(_description_stem(stem))
        case ["take" | "give" as verb, token]:
            return TokenLeg(token.lower(), take=verb == "take")
    names = [input_name(word) for word in words if word.lower() != "or"]
    if not names or not all(name in routes for name in names):
        raise ValueError(f"{quoted(step)} is not a route, stop, reverse, take or give")
    return RunLeg(tuple(routes[name] for name in names))
