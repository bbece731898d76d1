"""Gives SimSig's objects the names that an area's table has for them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Final

from describer.messages.inputs import Indication
from stepping_tables.area import Area
from stepping_tables.names import UNDETECTED, key_of

# One end of a set of points, such as P781A.
_POINT_END: Final = re.compile(r"(?P<set>.*\d)[A-Z]")


class ObjectNames:
    """Renames what one area hears over one connection.

    An id starts with a letter for its kind, and the table may name it with or without. SimSig
    gives each end of a set of points, and the table may name the ends or the set.
    """

    def __init__(self, area: Area) -> None:
        self._inputs = area.inputs
        self._unheard = set(area.inputs - area.derived_keys)
        # The state of each end, for each set of points that the table names.
        self._ends: defaultdict[str, dict[str, str]] = defaultdict(dict)

    @property
    def has_heard_all(self) -> bool:
        """Whether the area names some inputs, and each has been heard."""
        return bool(self._inputs) and not self._unheard

    def rename(self, objects: Iterable[Indication]) -> list[Indication]:
        """The indications that these objects give, with the last for each input."""
        inputs = {
            key_of(indication.kind, indication.name): indication
            for each in objects
            for indication in self._indications(each)
        }
        self._unheard.difference_update(inputs)
        return list(inputs.values())

    def _indications(self, given: Indication) -> list[Indication]:
        own = self._in_table_form(given)
        if given.kind != "points":
            return [own]
        end = _POINT_END.fullmatch(given.name)
        whole = self._in_table_form(Indication("points", end["set"], given.state)) if end else own
        if not self._is_named(whole):
            return [own]
        ends = self._ends[whole.name]
        ends[given.name] = given.state
        state = given.state if len(set(ends.values())) == 1 else UNDETECTED
        return [own] * self._is_named(own) + [Indication("points", whole.name, state)]

    def _in_table_form(self, given: Indication) -> Indication:
        if self._is_named(given) or len(given.name) == 1:
            return given
        return Indication(given.kind, given.name[1:], given.state)

    def _is_named(self, indication: Indication) -> bool:
        return key_of(indication.kind, indication.name) in self._inputs
