"""What is wanted from a ts2 simulation, read from its JSON into plain types."""

from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple

from describer.commissioning.layouts.network import LayoutError
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.values import (
    Fields,
    code,
    fields,
    flag,
    members,
    number,
    seconds,
    text,
)

MAX_ITEMS: Final = 10_000
MAX_SCENERY: Final = 2_000
MAX_PLACES: Final = 500
MAX_ROUTES: Final = 5_000
MAX_SERVICES: Final = 10_000
MAX_CALLS: Final = 100_000

Kind = Literal["line", "link", "points", "signal", "buffer", "end", "place", "platform", "text"]
Point = tuple[float, float]

SCENERY: Final = ("place", "platform", "text")
_KINDS: Final[dict[str, Kind]] = {
    "LineItem": "line",
    "InvisibleLinkItem": "link",
    "PointsItem": "points",
    "SignalItem": "signal",
    "EndItem": "end",
    "Place": "place",
    "PlaceItem": "place",
    "PlatformItem": "platform",
    "TextItem": "text",
}
_SIGNAL_WIDTH: Final = 10
_NEVER_AT_DANGER: Final = ("REPEATER", "DISTANT", "BANNER")
_USUAL_METRES_PER_SECOND: Final = 20.0


class ItemEnd(NamedTuple):
    """One end of an item: where it is drawn, and the item that the file says it meets."""

    at: Point
    neighbour: str


@dataclass
class Item:
    """A piece of track or of scenery."""

    id: str
    kind: Kind
    name: str
    at: Point
    far: Point  # of a line or a platform
    ends: dict[str, ItemEnd]  # by port: a signal governs the trains that come in by "a"
    metres: float
    metres_per_second: float  # 0 if it has no limit of its own
    place: str
    track_code: str
    crosses: str  # the id of a line that it crosses on the flat
    paired_with: str  # the id of points that move with these
    is_repeater: bool

    @property
    def title(self) -> str:
        """What to call it in a note."""
        return self.name or f"item {self.id}"


class Route(NamedTuple):
    """A route, by the ids of its items."""

    id: str
    entry: str
    exit: str
    reverse: frozenset[str]  # points


class Call(NamedTuple):
    """A line of a service. Times are seconds from midnight."""

    place: str
    track_code: str
    stops: bool
    arrive: int | None
    depart: int | None


class Service(NamedTuple):
    """One train's journey."""

    code: str
    calls: list[Call]
    forms: str
    train_type: str
    appears: int | None  # when its train does, unless another forms it


class TrainType(NamedTuple):
    """A kind of train."""

    metres: float
    metres_per_second: float


@dataclass
class Simulation:
    """A whole file."""

    title: str
    metres_per_second: float  # where neither a line nor its place has a limit
    items: dict[str, Item]
    routes: list[Route]
    services: list[Service]
    train_types: dict[str, TrainType]

    def all_of(self, kind: Kind) -> list[Item]:
        return [item for item in self.items.values() if item.kind == kind]


def read_simulation(document: Fields, notes: Notes) -> Simulation:
    """Raises LayoutError if it is past a limit."""
    options = fields(document.get("options"))
    items = members(document.get("trackItems"), "tiId", "id")
    routes = members(document.get("routes"), "id", "routeNum")
    services = members(document.get("services"), "serviceCode", "id")
    _limit(len(items), MAX_ITEMS, "items")
    _limit(len(routes), MAX_ROUTES, "routes")
    _limit(len(services), MAX_SERVICES, "services")
    _limit(sum(len(members(each.get("lines"))) for _, each in services), MAX_CALLS, "calls")
    appearances = {
        text(train.get("serviceCode")): seconds(train.get("appearTime"))
        for _, train in members(document.get("trains"))
    }
    simulation = Simulation(
        title=text(options.get("title")),
        metres_per_second=_positive(options.get("defaultMaxSpeed")) or _USUAL_METRES_PER_SECOND,
        items=_items(items, notes),
        routes=[_route(*each) for each in routes],
        services=[_service(key, each, appearances.get(key)) for key, each in services],
        train_types={
            name: TrainType(_positive(each.get("length")), _positive(each.get("maxSpeed")))
            for name, each in members(document.get("trainTypes"), "code", "id")
        },
    )
    scenery = sum(item.kind in SCENERY for item in simulation.items.values())
    _limit(scenery, MAX_SCENERY, "places, platforms and texts")
    _limit(len({item.place for item in simulation.items.values()} - {""}), MAX_PLACES, "places")
    return simulation


def _limit(found: int, most: int, things: str) -> None:
    if found > most:
        raise LayoutError(f"it has {found:,} {things}, and the limit is {most:,}")


def _positive(value: Any) -> float:
    return max(number(value), 0.0)


def _items(listed: list[tuple[str, Fields]], notes: Notes) -> dict[str, Item]:
    items = {}
    for key, given in listed:
        kind = _KINDS.get(text(given.get("__type__")))
        if kind is None or not key or key in items:
            notes.add("Left out {} with an unknown type or no id of its own", "item", key or "?")
        else:
            items[key] = _item(key, kind, given)
    return items


def _item(key: str, kind: Kind, given: Fields) -> Item:
    signal_type = text(given.get("signalType")).upper()
    return Item(
        id=key,
        kind="buffer" if kind == "signal" and "BUFFER" in signal_type else kind,
        name=text(given.get("name")),
        at=_point(given, ""),
        far=_point(given, "f"),
        ends=_ends(kind, given),
        metres=_positive(given.get("realLength")),
        metres_per_second=_positive(given.get("maxSpeed")),
        place=code(given.get("placeCode")),
        track_code=code(given.get("trackCode")),
        crosses=text(given.get("conflictTiId")),
        paired_with=text(given.get("pairedTiId")),
        is_repeater=any(word in signal_type for word in _NEVER_AT_DANGER),
    )


def _point(given: Fields, suffix: str, origin: Point = (0, 0)) -> Point:
    return origin[0] + number(given.get(f"x{suffix}")), origin[1] + number(given.get(f"y{suffix}"))


def _ends(kind: Kind, given: Fields) -> dict[str, ItemEnd]:
    at = _point(given, "")
    previous, following = text(given.get("previousTiId")), text(given.get("nextTiId"))
    if kind in SCENERY:
        return {}
    if kind == "end":
        return {"a": ItemEnd(at, previous or following)}
    if kind == "points":
        return {
            "toe": ItemEnd(_point(given, "f", at), previous),
            "normal": ItemEnd(_point(given, "n", at), following),
            "reverse": ItemEnd(_point(given, "r", at), text(given.get("reverseTiId"))),
        }
    far = _point(given, "f")
    if kind == "signal":
        faces_left = flag(given.get("reverse")) or flag(given.get("reversed"))
        far = at[0] + (-_SIGNAL_WIDTH if faces_left else _SIGNAL_WIDTH), at[1]
    return {"a": ItemEnd(at, previous), "b": ItemEnd(far, following)}


def _route(key: str, given: Fields) -> Route:
    lies = fields(given.get("directions"))
    reverse = frozenset(text(points) for points, lie in lies.items() if flag(lie))
    return Route(key, text(given.get("beginSignal")), text(given.get("endSignal")), reverse)


def _service(key: str, given: Fields, appears: int | None) -> Service:
    calls = [
        Call(
            code(line.get("placeCode")),
            code(line.get("trackCode")),
            flag(line.get("mustStop")),
            seconds(line.get("scheduledArrivalTime")),
            seconds(line.get("scheduledDepartureTime")),
        )
        for _, line in members(given.get("lines"))
    ]
    forms = text(given.get("nextServiceCode"))  # as version 0.6 has it
    for _, action in members(given.get("postActions")):
        if action.get("actionCode") == "SET_SERVICE":
            forms = text(action.get("actionParam"))
    return Service(key, calls, forms, text(given.get("plannedTrainType")), appears)
