"""Builds small ts2 simulations. As in ts2's editor, items are linked where their ends meet."""

import io
import json
import zipfile

from describer.commissioning.layouts.network import PORTS, Port
from describer.commissioning.layouts.ts2 import read_ts2


class Sim:
    """A simulation. An item's id is also its name, unless it is given another."""

    def __init__(self):
        self.items, self.routes, self.services = {}, {}, {}
        self.document = {
            "__type__": "Simulation",
            "options": {"title": "Mill Road", "version": "0.7", "defaultMaxSpeed": 20},
            "trackItems": self.items,
            "routes": self.routes,
            "services": self.services,
            "trainTypes": {"DMU": {"length": 46, "maxSpeed": 33.5}},
            "trains": [],
        }
        self._waiting = {}

    def add(self, kind, key, at, ends=(), **more):
        item = {"__type__": kind, "tiId": key, "name": key, "x": at[0], "y": at[1], **more}
        self.items[key] = item
        for link, place in zip(("previousTiId", "nextTiId", "reverseTiId"), ends, strict=False):
            item[link] = None
            if place in self._waiting:
                other, their_link = self._waiting.pop(place)
                item[link], other[their_link] = other["tiId"], key
            else:
                self._waiting[place] = item, link

    def line(self, key, start, end, metres=100, kind="LineItem", **more):
        self.add(kind, key, start, (start, end), xf=end[0], yf=end[1], realLength=metres, **more)

    def signal(self, key, at, way=1, signal_type="UK_3_ASPECTS", **more):
        """`way` is 1 for trains that run to the right, and -1 for the left."""
        ends = at, (at[0] + 10 * way, at[1])
        self.add("SignalItem", key, at, ends, reverse=way < 0, signalType=signal_type, **more)

    def buffer(self, key, at, way=1):
        self.signal(key, at, way, "BUFFER")
        self.end((at[0] + 10 * way, at[1]))

    def end(self, at):
        self.add("EndItem", f"end {at}", at, [at])

    def points(self, key, at, way=1, side=1, **more):
        """`way` is 1 if the toe is on the left, and `side` is 1 if reverse is below."""
        legs = {"f": (-5 * way, 0), "n": (5 * way, 0), "r": (5 * way, 5 * side)}
        for leg, (x, y) in legs.items():
            more |= {f"x{leg}": x, f"y{leg}": y}
        self.add("PointsItem", key, at, [(at[0] + x, at[1] + y) for x, y in legs.values()], **more)

    def route(self, entry, end, *reverse):
        given = {"beginSignal": entry, "endSignal": end, "directions": dict.fromkeys(reverse, 1)}
        self.routes[str(len(self.routes) + 1)] = given

    def service(self, code, *calls, forms=None):
        """A call is such as "MILL 1 10:00:00 10:01:00", with - for no time. A pass ends in /."""
        lines = [
            {
                "placeCode": place,
                "trackCode": track,
                "scheduledArrivalTime": arrive.strip("-"),
                "scheduledDepartureTime": depart.strip("-"),
                "mustStop": not passes,
            }
            for place, track, arrive, depart, *passes in map(str.split, calls)
        ]
        actions = [{"actionCode": "SET_SERVICE", "actionParam": forms}] if forms else []
        self.services[code] = {"lines": lines, "postActions": actions, "plannedTrainType": "DMU"}

    def data(self):
        return json.dumps(self.document).encode()

    def read(self):
        return checked(read_ts2(self.data()))


def terminus():
    """A double line from WEST to the two platforms of MILL, with a crossover each way.

    >--1>--3>--21------22------ platform 1, <6 --|
                 \\    /
    <--<2---------23--24------- platform 2, <8 --|
    """
    sim = Sim()
    sim.add("Place", "West Junction", (0, -40), placeCode="WEST")
    sim.add("Place", "Mill Road", (600, -40), placeCode="MILL", maxSpeed=10)
    sim.end((0, 0))
    sim.line("down", (0, 0), (100, 0), 600, placeCode="WEST", trackCode="DN")
    sim.signal("1", (100, 0))
    sim.line("approach", (110, 0), (200, 0), 500)
    sim.signal("3", (200, 0))
    sim.line("a", (210, 0), (245, 0), 20)
    sim.points("21", (250, 0))
    sim.line("b", (255, 0), (445, 0), 150)
    sim.points("22", (450, 0), -1)
    sim.line("c", (455, 0), (500, 0), 20)
    sim.end((0, 50))
    sim.line("up", (0, 50), (100, 50), 600, placeCode="WEST", trackCode="UP")
    sim.signal("2", (110, 50), -1)
    sim.line("leaving", (110, 50), (295, 50), 500)
    sim.points("23", (300, 50), -1, -1)
    sim.line("d", (305, 50), (395, 50), 60)
    sim.points("24", (400, 50), 1, -1)
    sim.line("e", (405, 50), (500, 50), 50)
    sim.line("in", (255, 5), (295, 45), 40)
    sim.line("out", (405, 45), (445, 5), 40)
    for number, y, signal in (("1", 0, "6"), ("2", 50, "8")):
        sim.signal(signal, (510, y), -1)
        sim.line(f"road {number}", (510, y), (700, y), 200, placeCode="MILL", trackCode=number)
        sim.buffer(f"stop {number}", (700, y))
    sim.add("PlatformItem", "island", (520, 10), xf=700, yf=40)
    for route in (("1", "3"), ("3", "stop 1"), ("3", "stop 2", "21"), ("6", "2", "22"), ("8", "2")):
        sim.route(*route)
    return sim


def with_trains(sim):
    sim.service("2A01", "WEST DN - 10:00:00 /", "MILL 2 10:03:00 10:03:00", forms="2A02")
    sim.service("2A02", "MILL 2 - 10:10:30", "WEST UP - 10:13:00 /")
    return sim


def zipped(data, method=zipfile.ZIP_BZIP2, name="simulation.json"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        archive.writestr(name, data)
    return packed.getvalue()


def checked(layout):
    """Holds a layout to what every network promises, and returns it."""
    network = layout.network
    used = [port for stretch in network.stretches for port in (stretch.one, stretch.other)]
    ports = [Port(key, name) for key, node in network.nodes.items() for name in PORTS[node.kind]]
    assert sorted(used) == sorted(ports)
    signals = {signal.name for signal in network.signals}
    tracks = {stretch.track for stretch in network.stretches}
    points = {node.name for node in network.nodes.values() if node.kind == "points"}
    assert len(signals) == len(network.signals) and not signals & tracks
    assert "" not in signals | tracks | points
    assert not set("{}") & set("".join(signals | points))
    for signal in signals:
        behind, beyond = tracks_at(network, signal)
        assert behind != beyond
    for route in network.routes.values():
        assert route.signal in signals and route.end in signals | tracks
        assert {name for name, _ in route.via} <= points
    assert {place.track for place in network.places} <= tracks
    return layout


def tracks_at(network, signal):
    """The tracks behind a signal and beyond it."""
    port = next(each.port for each in network.signals if each.name == signal)
    other = Port(port.node, "b" if port.name == "a" else "a")
    return [
        next(each.track for each in network.stretches if end in (each.one, each.other))
        for end in (port, other)
    ]


def note(layout, words):
    """The one note that has these words."""
    (found,) = [each for each in layout.notes if words in each]
    return found
