"""Relay contacts as bytes: debounced, and named through the area's bit map."""

from datetime import UTC, datetime
from typing import Any, Final, Generic, TypeVar

from describer.messages.inputs import Indication
from drivers.feeds.sources import Heard, Sink, Source, Tap
from drivers.network_rail.signalling import SignallingBytes
from stepping_tables.settings.feeds.contacts import ContactFeed

_END_OF_BIT_MAP: Final = 0x10000

ContactFeedT = TypeVar("ContactFeedT", bound=ContactFeed)
Contact = tuple[int, int]  # an address in the bit map, and a bit of that byte


class ContactSource(Source[ContactFeedT]):
    """A connection to one or more modules that send their contacts as bytes."""

    def likely_cause(self, tap: Tap[Any]) -> str:
        end = _end_address(tap)
        up_to = f" to {end - 1:02X}" if end < _END_OF_BIT_MAP else " on"
        return (
            f"The bit map names nothing from address {tap.feed.contacts.base:02X}{up_to}: "
            "check the feed's base and bytes."
        )


class Contacts(Generic[ContactFeedT]):
    """The contacts of one input module. It turns each reading of them into scans."""

    def __init__(self, tap: Tap[ContactFeedT]) -> None:
        self.tap = tap
        settings = tap.feed.contacts
        self._base = settings.base
        self._end = _end_address(tap)
        self._bits = [bit for bit in tap.area.bits if self._base <= bit.address < self._end]
        # How many bits to ask for. A module refuses to give inputs that it does not have.
        if settings.length:
            self.bit_count = settings.length * 8
        else:
            positions = [(bit.address - self._base) * 8 + bit.bit for bit in self._bits]
            self.bit_count = max(positions, default=0) + 1
        self.length = (self.bit_count + 7) // 8  # in bytes
        self._own_debounce_seconds = {
            (bit.address, bit.bit): bit.debounce_seconds
            for bit in self._bits
            if bit.debounce_seconds is not None
        }
        self._named = {(bit.address, bit.bit) for bit in self._bits}
        self.forget()

    @property
    def is_complete(self) -> bool:
        """Whether every named contact has been read."""
        return all(bit.address in self._steady for bit in self._bits)

    def forget(self) -> None:
        """Drops all that is known, so that the next reading is a refresh and steps nothing."""
        self._signalling = SignallingBytes(self._bits)
        # Each byte by its address: as last read, and as it stands after debouncing.
        self._raw: dict[int, int] = {}
        self._steady: dict[int, int] = {}
        # Each contact that differs from its steady state, and since when.
        self._moving: dict[Contact, float] = {}

    def take(self, offset: int, data: bytes, now: float, sink: Sink) -> None:
        """Takes a reading that starts `offset` bytes into the module, and passes on its news.

        Bytes that are read for the first time make one refresh, and all that changed makes one
        scan. With no data, it only passes on the changes that have now lasted long enough.
        """
        addresses = range(self._base + offset, self._end)
        self._raw.update(zip(addresses, data, strict=False))
        learnt: list[Indication] = []
        changed: list[Indication] = []
        for address, value in self._debounce(now).items():
            self._steady[address] = value
            if scan := self._signalling.update(datetime.now(UTC), address, value):
                (learnt if scan.refresh else changed).extend(scan.indications)
        scans = []
        if learnt:
            scans.append(self.tap.scan(learnt, refresh=True))
        if changed:
            scans.append(self.tap.scan(changed))
        if scans:
            sink.hear([Heard(self.tap.area, scan) for scan in scans])

    def _debounce(self, now: float) -> dict[int, int]:
        """The new value of each byte that is new, or in which a change has lasted long enough."""
        self._moving = {contact: self._moving.get(contact, now) for contact in self._differing()}
        values = {
            address: value for address, value in self._raw.items() if address not in self._steady
        }
        default_seconds = self.tap.feed.contacts.debounce_seconds
        for contact, since in list(self._moving.items()):
            if now - since >= self._own_debounce_seconds.get(contact, default_seconds):
                del self._moving[contact]
                address, bit = contact
                values[address] = values.get(address, self._steady[address]) ^ (1 << bit)
                if contact not in self._named:
                    self.tap.count_unnamed(
                        f"address {address:02X} bit {bit}", str(values[address] >> bit & 1)
                    )
        return values

    def _differing(self) -> list[Contact]:
        """The contacts whose last reading is not their steady state."""
        contacts = []
        for address, value in self._raw.items():
            if difference := value ^ self._steady.get(address, value):
                contacts += [(address, bit) for bit in range(8) if difference >> bit & 1]
        return contacts


def _end_address(tap: Tap[ContactFeed]) -> int:
    """The address just past a feed's bytes: by its length, or else where the next feed starts."""
    own = tap.feed.contacts
    if own.length:
        return own.base + own.length
    feeds = tap.area.settings.feeds
    bases = [feed.contacts.base for feed in feeds if isinstance(feed, ContactFeed)]
    return min((base for base in bases if base > own.base), default=_END_OF_BIT_MAP)
