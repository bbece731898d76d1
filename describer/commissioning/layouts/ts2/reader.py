"""Turns a ts2 file into an imported layout."""

from typing import Final

from describer.commissioning.layouts.network import ImportedLayout
from describer.commissioning.layouts.ts2.circuits import find_circuits
from describer.commissioning.layouts.ts2.crossings import add_diamonds
from describer.commissioning.layouts.ts2.document import read_document
from describer.commissioning.layouts.ts2.graph import build_graph
from describer.commissioning.layouts.ts2.naming import name_all
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.places import choose_labels, label_edges, list_places
from describer.commissioning.layouts.ts2.platforms import mark_platforms
from describer.commissioning.layouts.ts2.railway import railway_text
from describer.commissioning.layouts.ts2.routes import list_routes
from describer.commissioning.layouts.ts2.simulation import read_simulation
from describer.commissioning.layouts.ts2.stretches import build_network
from describer.commissioning.layouts.ts2.timetable import timetable_rows
from describer.commissioning.layouts.ts2.untimed_calls import RunningTimes, with_ends_timed
from describer.commissioning.layouts.ts2.ways import find_ways

_TIMETABLE_SETTINGS: Final = '[timetable]\nfiles = ["timetable.csv"]\nchanges = "any-platform"\n'


def read_ts2(data: bytes) -> ImportedLayout:
    """Reads a simulation, as JSON or zipped. Raises LayoutError if it cannot."""
    notes = Notes()
    simulation = read_simulation(read_document(data), notes)
    graph = build_graph(simulation, notes)
    add_diamonds(graph, notes)
    mark_platforms(graph, simulation.all_of("platform"))
    label_edges(graph, simulation)
    ways = find_ways(graph, simulation, notes)
    names = name_all(graph, simulation.items, ways, find_circuits(graph, ways), notes)
    for track in set(names.tracks.values()):
        notes.add("Made up {}, as ts2 has none", "track circuit", track)

    network = build_network(graph, names)
    network.routes = list_routes(graph, ways, names, notes)
    network.places = list_places(graph, simulation, names, notes)
    network.labels = choose_labels(graph, simulation)
    running = RunningTimes(graph)
    services = [with_ends_timed(service, running, notes) for service in simulation.services]
    rows = timetable_rows(services, network.places, notes)
    lengths = (len(row["train"]) for row in rows)
    network.description_length = max([network.description_length, *lengths])
    return ImportedLayout(
        name=simulation.title,
        network=network,
        settings=_TIMETABLE_SETTINGS if rows else "",
        railway=railway_text(graph, simulation, ways, names),
        timetable=rows,
        notes=notes.sentences(),
    )
