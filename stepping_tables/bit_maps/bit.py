"""One named bit of a feed."""

from dataclasses import dataclass

from stepping_tables.names import Kind, key_of


@dataclass(frozen=True, slots=True)
class Bit:
    """One bit of a feed's bytes, and the input whose state it gives."""

    address: int
    bit: int  # 0 is the lowest
    kind: Kind
    name: str
    inverted: bool = False
    debounce_seconds: float | None = None  # None for the feed's own
    # For points that have a contact for each lie: the one that this detects.
    lie: str = ""

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)
