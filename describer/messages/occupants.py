"""What a berth holds. It is stored as JSON, so field names may not change."""

from msgspec import Struct


class Companion(Struct, frozen=True):
    """A second train, travelling with the first: a banking engine or a joined portion."""

    description: str
    train: int


class Occupant(Struct, frozen=True, omit_defaults=True):
    """What a berth or a place in a queue holds."""

    description: str
    # The train's identity in this area: it outlives renaming and is shared by copies.
    train: int
    copy: bool = False
    attached: Companion | None = None

    @property
    def numbers(self) -> tuple[int, ...]:
        """The number of its train, and of any that is attached."""
        return (self.train, self.attached.train) if self.attached else (self.train,)

    @property
    def trains(self) -> list[Companion]:
        """Its train, and any that is attached, each with its description."""
        first = Companion(self.description, self.train)
        return [first, self.attached] if self.attached else [first]
