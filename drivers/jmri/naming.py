"""Which of JMRI's objects supplies each of an area's inputs.

An object claims the inputs that the map gives it, or else those of its user name and its system
name. Where several claim one input, the strongest claim has it. If two are equally strong, neither
does, because a guess could step a description by the wrong track.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Final, NamedTuple

from drivers.jmri.objects import BLOCK, HEAD, KINDS, JmriObject, ObjectId
from stepping_tables.files.text import printable
from stepping_tables.names import MAX_INPUT_NAME, input_name, key_of

_LONGEST_LABEL: Final = 2 * MAX_INPUT_NAME


class _Strength(NamedTuple):
    """How strong a claim is. The first field that differs decides."""

    is_mapped: bool
    is_by_user_name: bool
    type_rank: int


class Naming:
    """Matches JMRI's objects to the inputs whose keys are `inputs`. `names` is the feed's map."""

    def __init__(
        self, objects: Iterable[JmriObject], inputs: Collection[str], names: Mapping[str, str]
    ) -> None:
        self._map = {_folded(subject): key for subject, key in names.items()}
        # The object that supplies each input, and the inputs that each object supplies.
        self.supplier: dict[str, ObjectId] = {}
        self.keys: dict[ObjectId, list[str]] = {}
        # The objects that claim an input equally.
        self.rivals: dict[str, list[ObjectId]] = {}
        # What to call each object that supplies nothing: a key that would name it, if there is one.
        self.unnamed: dict[ObjectId, str] = {}

        candidates = [item for item in objects if item.type in KINDS]
        claims: defaultdict[str, dict[ObjectId, _Strength]] = defaultdict(dict)
        for item in candidates:
            for key, strength in self._claims(item):
                claims[key].setdefault(item.id, strength)
        winners: dict[str, ObjectId] = {}
        for key, claimants in claims.items():
            best = max(claimants.values())
            strongest = [each for each, strength in claimants.items() if strength == best]
            if len(strongest) == 1:
                winners[key] = strongest[0]
            elif key in inputs:
                self.rivals[key] = strongest
        for item in candidates:
            won = [key for key, _ in self._claims(item) if winners.get(key) == item.id]
            if keys := [key for key in dict.fromkeys(won) if key in inputs]:
                self.keys[item.id] = keys
                self.supplier |= dict.fromkeys(keys, item.id)
            else:
                self.unnamed[item.id] = won[0] if won else label(item.id)

    def _claims(self, item: JmriObject) -> Iterator[tuple[str, _Strength]]:
        """The keys that an object claims, the strongest first."""
        names = [(item.user_name, True), (item.system_name, False)]
        rank = _type_rank(item)
        is_mapped = False
        for name, is_user_name in names:
            if key := self._map.get(_folded(f"{item.type}/{name}")):
                is_mapped = True
                yield key, _Strength(True, is_user_name, rank)
        for name, is_user_name in [] if is_mapped else names:
            with suppress(ValueError):  # no table could have that name
                key = key_of(KINDS[item.type], input_name(name))
                yield key, _Strength(False, is_user_name, rank)


def label(object_id: ObjectId) -> str:
    """An object as the map would name it, such as sensor/LS12."""
    object_type, system_name = object_id
    return printable(f"{object_type.lower()}/{system_name}"[:_LONGEST_LABEL])


def _type_rank(item: JmriObject) -> int:
    """A block with a sensor comes before a sensor, and one with none after. A head is last."""
    if item.type == BLOCK:
        return 1 if item.has_sensor else -1
    return -1 if item.type == HEAD else 0


def _folded(subject: str) -> str:
    return " ".join(subject.casefold().split())
