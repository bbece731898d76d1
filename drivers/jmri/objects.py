"""One of JMRI's objects as last heard, and the state that it gives an input."""

from typing import Final, NamedTuple

from drivers.jmri.aspects import is_off
from stepping_tables.names import STATES, UNDETECTED, UNKNOWN, Kind

# The types of object, as the JSON protocol spells them.
SENSOR: Final = "sensor"
BLOCK: Final = "block"
TURNOUT: Final = "turnout"
MAST: Final = "signalMast"
HEAD: Final = "signalHead"
MEMORY: Final = "memory"

# The kind of input that each type is, unless it is mapped.
KINDS: Final[dict[str, Kind]] = {
    SENSOR: "track",
    BLOCK: "track",
    TURNOUT: "points",
    MAST: "signal",
    HEAD: "signal",
}

# The values of a sensor, a block or a turnout. A closed turnout is active.
ACTIVE: Final = "active"
INACTIVE: Final = "inactive"
INCONSISTENT: Final = "inconsistent"
# The appearance of a head that is always a stop.
RED: Final = "red"

# A type and a system name, which together are an object's identity.
ObjectId = tuple[str, str]


class JmriObject(NamedTuple):
    """A sensor, block, turnout, signal or memory."""

    type: str
    system_name: str
    user_name: str = ""
    # One of the values above, a signal's aspect, or a memory's text. None if it has none.
    value: str | None = None
    is_held: bool = False  # a signal, at stop whatever its aspect
    has_sensor: bool = False  # a block

    @property
    def id(self) -> ObjectId:
        return self.type, self.system_name

    def state_as(self, kind: str, stop_aspects: frozenset[str] | None) -> str:
        """Its state as an input of some kind."""
        if self.value == INCONSISTENT and kind == "points":
            return UNDETECTED
        is_active = self._is_active(stop_aspects)
        active_state, inactive_state = STATES[kind]
        return UNKNOWN if is_active is None else active_state if is_active else inactive_state

    def _is_active(self, stop_aspects: frozenset[str] | None) -> bool | None:
        if self.is_held or (self.type, self.value) == (HEAD, RED):
            return False
        if self.type in (MAST, HEAD):
            return is_off(self.value or "", stop_aspects)
        return {ACTIVE: True, INACTIVE: False}.get(self.value or "")
