"""C/MRI nodes on a serial line."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from time import monotonic
from typing import Final

import serial

from drivers.feeds.cmri_frames import INITIALISE, POLL, REPLY, CmriDecoder, encode
from drivers.feeds.contacts import Contacts
from drivers.feeds.polled import NoAnswerError, Poll, PolledSource
from drivers.serial_port import open_port
from stepping_tables.settings.feeds.contacts import CmriFeed

# How long a node may take to answer, besides the time that the characters take on the line.
_TIMEOUT_SECONDS: Final = 0.25
# An allowance for what is sent to the node, and for the framing of its reply.
_OVERHEAD_CHARACTERS: Final = 20


class CmriSource(PolledSource[CmriFeed]):
    """Polls the C/MRI nodes on one serial line."""

    @contextmanager
    def connected(self) -> Iterator[Poll[CmriFeed]]:
        with closing(open_port(self.feed.line, timeout=0.02)) as port:
            yield _CmriBus(port).poll


class _CmriBus:
    """An open line, and what is known of the nodes on it."""

    def __init__(self, port: serial.Serial) -> None:
        self._port = port
        # The nodes that answered their last poll. Any other may have restarted.
        self._initialised: set[int] = set()
        self._reply_lengths: dict[int, int] = {}

    def poll(self, module: Contacts[CmriFeed]) -> bytes:
        """Asks a node for its inputs, initialising it first unless it answered last time."""
        feed = module.tap.feed
        node = feed.node
        self._port.reset_input_buffer()
        if node not in self._initialised and feed.initialise:
            self._port.write(encode(node, INITIALISE, feed.initialise))
        self._initialised.discard(node)
        self._port.write(encode(node, POLL))
        data = self._await_reply(module)
        # There is no checksum, so a wrong length is the only sign of damage.
        usual_length = self._reply_lengths.setdefault(node, len(data))
        if len(data) < module.length or len(data) != usual_length:
            module.tap.counts["malformed"] += 1
            del self._reply_lengths[node]
            raise NoAnswerError(f"node {node} sent {len(data)} bytes")
        self._initialised.add(node)
        return data

    def _await_reply(self, module: Contacts[CmriFeed]) -> bytes:
        feed = module.tap.feed
        characters = _OVERHEAD_CHARACTERS + 2 * module.length  # every byte might be escaped
        deadline = monotonic() + _TIMEOUT_SECONDS + characters * feed.line.seconds_per_character
        decoder = CmriDecoder()
        while monotonic() < deadline:
            for frame in decoder.feed(self._port.read(max(self._port.in_waiting, 1))):
                if frame.node == feed.node and frame.type == REPLY:
                    return frame.data
        raise NoAnswerError(f"node {feed.node} does not answer")
