"""Reads railway.toml, which may give a whole railway or only what differs from the drawing."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Final

from drivers.simulator.model import (
    METRES_PER_SECOND_IN_MPH,
    TOP_MPH,
    Layout,
    Leg,
    ReverseLeg,
    Route,
    RunLeg,
    Start,
    Stock,
    StopLeg,
    TimingPoint,
    TokenLeg,
    Track,
    TrainService,
)
from stepping_tables.files.toml_tables import TomlTable, flag, list_of, named, number, text
from stepping_tables.findings import quoted, suggestion
from stepping_tables.names import berth_name, input_name, typed_description

_WHOLE_ROUTE: Final = ("signal", "tracks", "berths")
_NEW_TRACK: Final = Track(20)

_names = list_of(named(input_name))
_berths = list_of(named(berth_name))
_track_metres = number(1, 50_000)


def read_track_and_routes(table: TomlTable, drawn: Layout) -> Layout:
    """The drawn railway, with all that the file says apart from its services."""
    lengths = table.table("tracks")
    tracks = drawn.tracks | {
        name: _track(lengths, key, drawn.tracks.get(name, _NEW_TRACK))
        for key, name in _names_in(lengths)
    }
    entries = table.table("routes")
    routes = drawn.routes | {
        name: _route(name, entries.table(key), drawn, tracks) for key, name in _names_in(entries)
    }
    used = {name for route in routes.values() for name in route.tracks} | drawn.tracks.keys()
    for key, name in _names_in(lengths):
        if drawn.tracks and name not in used:
            cause = f"track {name} is not drawn, and is in no route{suggestion(name, drawn.tracks)}"
            lengths.report.warning(lengths.line_of(key), cause)
    timed = table.table("timing")
    timing = dict(drawn.timing)
    for key, name in _names_in(timed):
        timing[name] = timed.value(key, list_of(_timing_point), ())
        if name not in routes:
            timed.error(key, f"there is no route {name}{suggestion(name, routes)}")
    trains = table.table("trains")
    stock = _stock(trains, drawn.stock)
    trains.refuse_other_keys()
    both_way = table.value("both_way", list_of(_berths), ()) + drawn.both_way
    return Layout(tracks, routes, both_way=both_way, timing=timing, stock=stock)


def read_services(table: TomlTable, layout: Layout) -> tuple[TrainService, ...]:
    return tuple(_service(entry, layout) for entry in table.tables("services"))


def _names_in(table: TomlTable) -> Iterator[tuple[str, str]]:
    """Each of a section's keys, with the input that it names. Any other is reported."""
    for key in table.keys:
        try:
            yield key, input_name(key)
        except ValueError as error:
            table.error(key, str(error))


def _track(tracks: TomlTable, key: str, drawn: Track) -> Track:
    """Reads `AA = 400`, or `AA = { metres = 400, mph = 25 }`."""
    if not tracks.value(key, lambda value: isinstance(value, dict), False):
        return Track(tracks.value(key, _track_metres, drawn.metres))
    table = tracks.table(key)
    metres = table.value("metres", _track_metres, drawn.metres)
    track = Track(metres, _speed(table, drawn.metres_per_second))
    table.refuse_other_keys()
    return track


def _timing_point(value: Any) -> TimingPoint:
    if not (match := re.fullmatch(r"(arrive|depart|pass) (\S+) (-?\d+) ?(\S*)", text(value))):
        raise ValueError(f'{quoted(value)} is not such as "arrive MIDFORD 20 1"')
    event, location, seconds, platform = match.groups()
    return TimingPoint(event, location.upper(), int(seconds), platform)


def _speed(table: TomlTable, default: float) -> float:
    mph = table.value("mph", number(1, TOP_MPH), None)
    return default if mph is None else mph * METRES_PER_SECOND_IN_MPH


def _stock(table: TomlTable, default: Stock) -> Stock:
    metres = table.value("metres", number(10, 1000), default.metres)
    return Stock(metres, _speed(table, default.metres_per_second))


def _route(name: str, table: TomlTable, drawn: Layout, tracks: dict[str, Track]) -> Route:
    """Reads a whole route, or changes to a drawn one."""
    base = drawn.routes.get(name)
    if base is None and drawn.routes and not any(key in table for key in _WHOLE_ROUTE):
        hint = suggestion(name, drawn.routes, cutoff=0.5)
        table.report.error(table.start, f"the drawing has no route {name}{hint}")
    elif base is None:
        table.require(*_WHOLE_ROUTE)
    if base is None or all(key in table for key in _WHOLE_ROUTE):
        base = Route(name, "", (), ())
    lies = tuple(
        (each, lie) for lie in ("normal", "reverse") for each in table.value(lie, _names, ())
    )
    automatic = table.value("automatic", flag, base.automatic)
    route = replace(
        base,
        signal=table.value("signal", named(input_name), base.signal),
        tracks=table.value("tracks", _names, base.tracks),
        berths=table.value("berths", _berths, base.berths),
        points=tuple((dict(base.points) | dict(lies)).items()),
        metres_per_second=_speed(table, base.metres_per_second),
        automatic=automatic,
        is_reported=base.is_reported and not automatic,
        call_on=table.value("call_on", named(input_name), base.call_on),
        from_track=table.value("from", named(input_name), base.from_track),
    )
    for key, names in (("tracks", route.tracks), ("berths", route.berths)):
        if key in table and not names:
            table.error(key, f"a route needs one or more {key}")
    for track in route.tracks:
        if track not in tracks:
            table.error("tracks", f"there is no track {track}{suggestion(track, tracks)}")
    table.refuse_other_keys()
    return route


def _service(table: TomlTable, layout: Layout) -> TrainService:
    table.require("description", "entry", "journey")
    service = TrainService(
        description=table.value("description", named(_description_stem), ""),
        start=_start(table, layout),
        legs=table.value("journey", list_of(lambda step: _leg(step, layout.routes)), ()),
        stock=_stock(table, layout.stock),
        is_dispatched=False,
        every_minutes=int(table.value("every_minutes", number(2, 1440), 30)),
        first_minute=int(table.value("first_minute", number(0, 1440), 0)),
    )
    if service.legs and not isinstance(service.legs[-1], RunLeg):
        table.error("journey", "a journey must end with a route")
    for leg in service.legs:
        if isinstance(leg, RunLeg) and leg.has_choice_of_signals:
            for name in [route.name for route in leg.choices if route.from_track is None]:
                table.error("journey", f"route {name} needs `from`, to be one of a choice")
    table.refuse_other_keys()
    return service


def _start(table: TomlTable, layout: Layout) -> Start:
    """How a service's trains come in: on the track that it names, or else as the drawing says."""
    entry = table.value("entry", named(berth_name), "")
    drawn = (start for start in layout.connections.starts if start.berth == entry)
    if "track" not in table and (start := next(drawn, None)):
        return start
    table.require("track")
    track = table.value("track", named(input_name), "")
    if track and track not in layout.tracks:
        table.error("track", f"there is no track {track}")
    return Start(entry, Route(f"in to {entry}", "", (track,), (entry,), is_reported=False))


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
    if unknown := [name for name in names or [""] if name not in routes]:
        hint = suggestion(unknown[0], routes, cutoff=0.5)
        raise ValueError(f"{quoted(step)} is not a route, stop, reverse, take or give{hint}")
    return RunLeg(tuple(routes[name] for name in names))
