"""The objects in a panel file's tables: sensors, turnouts, signals and blocks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Final, NamedTuple
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.xml_file import field

# The types of object, as a feed's map spells them.
SENSOR: Final = "sensor"
BLOCK: Final = "block"
TURNOUT: Final = "turnout"
MAST: Final = "signalmast"
HEAD: Final = "signalhead"

_INACTIVE: Final = "4"


class Entry(NamedTuple):
    """One object. It has at least one of its two names."""

    type: str
    system_name: str
    user_name: str

    @property
    def name(self) -> str:
        return self.user_name or self.system_name


class Detector(NamedTuple):
    """The sensor that tells whether a block is occupied."""

    sensor: Entry
    is_inverted: bool  # it is inactive when the block is occupied


class Tables:
    """Finds an object by either of its names."""

    def __init__(self, root: Element) -> None:
        self.entries: dict[Entry, None] = {}
        self.detectors: dict[Entry, Detector] = {}
        self.millimetres: dict[Entry, float] = {}  # the length of each block that has one
        self._watched: dict[Entry, set[Entry]] = {}  # the sensors that put each head to red
        self._named: dict[tuple[str, str], Entry] = {}
        for object_type in (SENSOR, TURNOUT, MAST, HEAD, BLOCK):
            # A block is written twice, and in old files only the second has its user name.
            listed = (_entry(object_type, element) for element in _rows(root, object_type))
            for entry in {each.system_name or each.name: each for each in listed}.values():
                self._add(entry)
        for element in _rows(root, BLOCK):
            self._read_block(element, self.find(BLOCK, _entry(BLOCK, element).name))
        for element in _rows(root, "layoutblock"):
            # A layout block is the panel's side of the block that has the same user name.
            entry = _entry(BLOCK, element)
            block = self.find(BLOCK, entry.name)
            self._named.setdefault((BLOCK, entry.system_name), block)
            self._read_block(element, block)
        for logic in root.iterfind("signalelements/signalelement[@signal]"):
            sensors = filter(None, (each.text for each in logic.iterfind("sensorname")))
            head = self.find(HEAD, field(logic, "signal"))
            self._watched[head] = {self.find(SENSOR, name) for name in sensors}

    def find(self, object_type: str, name: str) -> Entry:
        """The object with a name. One that is not listed is taken to be in another file."""
        if (object_type, name) not in self._named:
            self._add(Entry(object_type, "", name))
        return self._named[object_type, name]

    def own_name(self, object_type: str, name: str) -> str:
        """The one name by which we know an object, given either. No name gives none."""
        return self.find(object_type, name).name if name else ""

    def protects(self, head: Entry, block: str) -> bool:
        """Whether a head's logic puts it to red when a block is occupied."""
        detector = self.detectors.get(self.find(BLOCK, block)) if block else None
        return detector is not None and detector.sensor in self._watched.get(head, ())

    def _add(self, entry: Entry) -> None:
        self.entries[entry] = None
        self._named.setdefault((entry.type, entry.system_name), entry)
        self._named[entry.type, entry.name] = entry  # JMRI tries user names first

    def _read_block(self, element: Element, block: Entry) -> None:
        known = self.detectors.get(block)
        old_form = element.find("sensor[@systemName]")
        name = (
            field(element, "occupancysensor") if old_form is None else field(old_form, "systemName")
        )
        if sensor := self.find(SENSOR, name) if name else known and known.sensor:
            self.detectors[block] = Detector(sensor, field(element, "occupiedsense") == _INACTIVE)
        with suppress(ValueError):
            self.millimetres[block] = float(field(element, "length"))


def _rows(root: Element, object_type: str) -> Iterator[Element]:
    """Each named element in the tables of a type. Masts have a tag for each kind of mast."""
    for element in root.iterfind(f"{object_type}s/*"):
        if _entry(object_type, element).name:
            yield element


def _entry(object_type: str, element: Element) -> Entry:
    return Entry(object_type, field(element, "systemName"), field(element, "userName"))
