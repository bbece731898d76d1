"""Puts the timetable's locations on their tracks, and chooses the words to show on the drawing."""

from collections import defaultdict
from math import dist
from typing import Final

from describer.commissioning.layouts.network import Label, Port
from describer.commissioning.layouts.ts2.graph import Graph, Segment
from describer.commissioning.layouts.ts2.naming import Names
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Item, Point, Simulation
from stepping_tables.diagrams.legend import ListedPlace
from stepping_tables.names import in_number_order

_LONGEST_LABEL: Final = 40
_NEAR: Final = 150  # as drawn
_SAME_ROW: Final = 25
_TEXT_HALF_HEIGHT: Final = 10  # a text is placed by its top left corner


def list_places(
    graph: Graph, simulation: Simulation, names: Names, notes: Notes
) -> list[ListedPlace]:
    """Lists each place and track code once. Lines with a place but no track code are all listed."""
    titles = _place_names(simulation)
    coded: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for segment in graph.segments:
        if segment.line and segment.line.place:
            coded[segment.line.place, segment.line.track_code].append(segment)
    places = []
    for (place, code), segments in coded.items():
        segments.sort(key=lambda each: (each.platform is None, -each.metres))
        tracks = list(dict.fromkeys(names.tracks[each.one] for each in segments))
        if code and tracks[1:]:
            del tracks[1:]
            notes.add("Chose one of several tracks for {}", "platform", f"{place} {code}")
        places += [ListedPlace(0, place, titles.get(place, ""), code, track) for track in tracks]
    return sorted(places, key=lambda place: (place.code, in_number_order(place.platform)))


def label_edges(graph: Graph, simulation: Simulation) -> None:
    """Names each edge after the place on its line, a text level with it, or a near place."""
    titles = _place_names(simulation)
    texts, places = simulation.all_of("text"), simulation.all_of("place")
    for key, node in graph.nodes.items():
        if node.kind == "edge":
            at = node.x, node.y
            level = [text for text in texts if abs(_middle(text)[1] - node.y) <= _SAME_ROW]
            on_line = titles.get(_place_before(graph, Port(key, "a")))
            node.name = on_line or _nearest(level, at) or _nearest(places, at)


def choose_labels(graph: Graph, simulation: Simulation) -> list[Label]:
    """The places' names and the texts, less any that a platform or an edge shows already."""
    shown: dict[str, list[Point]] = defaultdict(list)
    for node in graph.nodes.values():
        shown[node.name].append((node.x, node.y))
    numbers = {segment.platform for segment in graph.segments}
    places, texts = simulation.all_of("place"), simulation.all_of("text")
    return [
        Label(words, *_middle(item))
        for item in (*places, *(text for text in texts if text.name.upper() not in numbers))
        if (words := _words(item)) and all(dist(at, item.at) > _NEAR for at in shown[words])
    ]


def _place_names(simulation: Simulation) -> dict[str, str]:
    return {place.place: _words(place) for place in simulation.all_of("place") if place.place}


def _words(item: Item) -> str:
    return item.name.translate(str.maketrans('"{}', "'()"))[:_LONGEST_LABEL].strip()


def _middle(item: Item) -> Point:
    return item.at[0], item.at[1] + _TEXT_HALF_HEIGHT


def _nearest(items: list[Item], at: Point) -> str:
    near = [(gap, _words(item)) for item in items if (gap := dist(_middle(item), at)) <= _NEAR]
    return min(near)[1] if near else ""


def _place_before(graph: Graph, port: Port) -> str:
    """The place that is nearest to an edge, with no signal or junction between them."""
    while not ((line := graph.segment_at[port].line) and line.place):
        if not graph.is_bare(far := graph.far_end(port)):
            return ""
        (port,) = graph.ways_out(far)
    return line.place
