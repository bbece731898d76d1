"""Finds a drawing's places: those that its sentences list, or else those in its picture."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final

from describer.commissioning.places.labels import Gap, free_labels, gap, name_beyond, station_name
from describer.commissioning.places.place import Place
from describer.commissioning.places.platforms import platform_faces, stations_of
from stepping_tables.diagrams.model import Heading, Lettering
from stepping_tables.files.cell_marks import is_ditto, means_nothing, spreadsheet_error
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.rails import is_named
from stepping_tables.plan.signalling import Signalling
from stepping_tables.reporting_points import location_code

MAX_PLATFORMS: Final = 1000  # and as many labels; a larger drawing has to list its places

_LABEL_REACH: Final = Gap(columns=20, rows=5)
_BARE_NAME_REACH: Final = Gap(columns=3, rows=0)
_DOUBLE_LINE: Final = Gap(columns=3, rows=6)


def places_in(signalling: Signalling) -> tuple[list[Place], list[Doubt]]:
    """Returns the places, and what is in doubt about them."""
    finder = _PlaceFinder(signalling)
    places = finder.listed() if signalling.drawing.legend.places else finder.pictured()
    return [place._replace(location=_location(place)) for place in places], finder.doubts


def _location(place: Place) -> str:
    """A location such as NONE would be read from reporting.csv as an empty cell."""
    code = location_code(place.location)
    is_odd = means_nothing(code) or is_ditto(code) or spreadsheet_error(code)
    return f"PLACE {code}" if is_odd else code


class _PlaceFinder:
    def __init__(self, signalling: Signalling) -> None:
        self._signalling = signalling
        self._rails = signalling.rails
        self._drawing = signalling.drawing
        self.doubts: list[Doubt] = []

    def listed(self) -> list[Place]:
        pieces = defaultdict(set)
        for index, piece in enumerate(self._rails.pieces):
            pieces[piece.track].add(index)
        listed = self._drawing.legend.places
        names = {each.code: each.name for each in reversed(listed) if each.name}
        return [
            Place(code, names.get(code, ""), platform, frozenset(pieces[track]), line)
            for line, code, _, platform, track in listed
        ]

    def pictured(self) -> list[Place]:
        diagram = self._drawing.diagram
        labels = free_labels(diagram)
        platforms = [each for each in diagram.lettering if each.role == "platform"]
        if max(len(platforms), len(labels)) > MAX_PLATFORMS:
            words = (
                f"with over {MAX_PLATFORMS:,} platforms or labels, list each place in a sentence"
            )
            self.doubts.append(Doubt(self._drawing.lines[0], words))
            return []
        at_platforms = list(self._at_platforms(platforms, labels))
        return at_platforms + self._at_edges(labels, {place.name for place in at_platforms})

    def _at_platforms(self, platforms: list[Lettering], labels: list[Lettering]) -> Iterator[Place]:
        lines = self._drawing.lines
        all_faces = platform_faces(platforms, self._rails)
        for station in stations_of(platforms, labels):
            first = platforms[station.platforms[0]]
            where = f"the platform at column {first.x + 1}"
            faces = [face for face in all_faces if face.platform in station.platforms]
            if not faces:
                words = f"{where} serves no line: draw it just above or below one"
                self.doubts.append(Doubt(lines[first.y], words))
                continue
            if station.label:
                name = station_name(station.label)
            else:
                track = faces[0].track
                name = f"Station {track if is_named(track) else f'{first.x + 1}-{first.y + 1}'}"
                words = f"{where} has no name, so it is {name}: put a name in quotes beside it"
                self.doubts.append(Doubt(lines[first.y], words))
            for face in faces:
                yield Place(name, name, face.number, face.pieces, lines[platforms[face.platform].y])

    def _at_edges(self, labels: list[Lettering], stations: set[str]) -> list[Place]:
        """Gives each edge the nearest label that is not nearer to another."""
        edges = list(self._rails.edges())
        choices = []
        for index, label in enumerate(labels):
            name, reach = name_beyond(label), _LABEL_REACH
            if not name and station_name(label) not in stations:
                name, reach = station_name(label), _BARE_NAME_REACH
            gaps = ((gap(label, self._spot(edge)), edge) for edge in edges if name)
            near = [(apart.length, edge) for apart, edge in gaps if apart.is_within(reach)]
            if near:
                choices.append((*min(near), name, index))
        named = {edge: (name, index) for _, edge, name, index in sorted(choices, reverse=True)}
        named = self._other_lines(named, edges) | named
        lines = self._drawing.lines
        return [
            Place(name, name, "", frozenset([edge.piece]), lines[labels[index].y], True)
            for edge, (name, index) in sorted(named.items())
        ]

    def _other_lines(
        self, named: dict[Heading, tuple[str, int]], edges: list[Heading]
    ) -> dict[Heading, tuple[str, int]]:
        """One label does for a double line: the way in and the way out that end side by side."""
        ways_in = {move.path[0].piece for move in self._signalling.ways_in.values()}
        return {
            other: naming
            for edge, naming in named.items()
            for other in edges
            if other.side == edge.side
            and (other.piece in ways_in) != (edge.piece in ways_in)
            and gap(self._spot(edge), self._spot(other)).is_within(_DOUBLE_LINE)
        }

    def _spot(self, edge: Heading) -> Lettering:
        piece = self._rails.pieces[edge.piece]
        return Lettering(piece.x, piece.y, piece.shape, "track")
