"""C/MRI nodes on a serial line."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from time import monotonic
from typing import Final

import serial

from drivers.feeds.cmri_frames import (
    INITIALISE,
    MAX_FRAME_BYTES,
    POLL,
    REPLY,
    CmriDecoder,
    encode,
)
from drivers.feeds.contacts import Contacts
from drivers.feeds.polled import Line, NoAnswerError, NotReadyError, PolledSource
from drivers.serial_port import open_port
from stepping_tables.settings.feeds.contacts import CmriFeed

# How long a node may take to answer, besides the time that the characters take on the line.
_TIMEOUT_SECONDS: Final = 0.25
# How long a node is left alone after an I frame. JMRI waits as long.
_INITIALISING_SECONDS: Final = 0.5
# One missed poll is likely to be noise. After two, the node may have restarted.
_SILENCES_BEFORE_INITIALISING: Final = 2
# The characters of a reply, besides its data.
_FRAMING_CHARACTERS: Final = 6


class CmriSource(PolledSource[CmriFeed]):
    """Polls the C/MRI nodes on one serial line."""

    @contextmanager
    def connected(self) -> Iterator[Line[CmriFeed]]:
        with closing(open_port(self.feed.line, timeout=0.02)) as port:
            yield _CmriBus(port, self.feed.line.seconds_per_character)


@dataclass
class _Node:
    """What is known of one node, which several feeds may read."""

    needs_initialising: bool = True
    ready_at: float = 0
    silences: int = 0  # polls in a row that it has not answered


class _CmriBus:
    """An open line, and what is known of the nodes on it."""

    def __init__(self, port: serial.Serial, seconds_per_character: float) -> None:
        self._port = port
        self._seconds_per_character = seconds_per_character
        self._nodes: defaultdict[int, _Node] = defaultdict(_Node)
        self._reply_lengths: dict[Contacts[CmriFeed], int] = {}
        # When all that has been written will have left the port.
        self._sent_at = 0.0

    def longest_poll_seconds(self, module: Contacts[CmriFeed]) -> float:
        queued = max(self._sent_at - monotonic(), 0)
        characters = 2 * _FRAMING_CHARACTERS + 2 * module.length + MAX_FRAME_BYTES
        return queued + _TIMEOUT_SECONDS + characters * self._seconds_per_character

    def poll(self, module: Contacts[CmriFeed]) -> bytes:
        """Asks a node for its inputs, unless it must first be initialised."""
        feed = module.tap.feed
        node = self._nodes[feed.node]
        if node.needs_initialising and feed.initialise:
            self._send(encode(feed.node, INITIALISE, feed.initialise))
            node.needs_initialising = False
            node.ready_at = self._sent_at + _INITIALISING_SECONDS
        if (wait := node.ready_at - monotonic()) > 0:
            raise NotReadyError(wait)
        if module.tap.why_down:
            # It may come back with other cards. Its next reading steps nothing.
            self._reply_lengths.pop(module, None)
        if self._port.in_waiting:
            self._port.reset_input_buffer()
        self._send(encode(feed.node, POLL))
        if (data := self._await_reply(module)) is None:
            node.silences += 1
            node.needs_initialising = node.silences >= _SILENCES_BEFORE_INITIALISING
            raise NoAnswerError(f"node {feed.node} does not answer")
        node.silences = 0
        self._check_length(module, len(data))
        return data

    def _send(self, frame: bytes) -> None:
        self._port.write(frame)
        self._sent_at = max(self._sent_at, monotonic()) + len(frame) * self._seconds_per_character

    def _await_reply(self, module: Contacts[CmriFeed]) -> bytes | None:
        """The data of the node's reply, or None if none comes."""
        node = module.tap.feed.node
        decoder = CmriDecoder(node, self._reply_lengths.get(module))
        expected = _FRAMING_CHARACTERS + 2 * module.length  # every byte might be escaped
        deadline = self._sent_at + _TIMEOUT_SECONDS + expected * self._seconds_per_character
        received = 0
        # A node may have far more inputs than are named, so each character earns its own time.
        while monotonic() < deadline + min(received, MAX_FRAME_BYTES) * self._seconds_per_character:
            piece = self._port.read(max(self._port.in_waiting, 1))
            received += len(piece)
            for frame in decoder.feed(piece):
                if frame.node == node and frame.type == REPLY:
                    self._sent_at = monotonic()  # an adapter on USB may be faster than its setting
                    return frame.data
        return None

    def _check_length(self, module: Contacts[CmriFeed], length: int) -> None:
        """Refuses a reply of the wrong length. With no checksum, it is the only sign of damage."""
        if length < module.length:
            fault = f"but {module.length} are needed"
        elif length != (usual := self._reply_lengths.setdefault(module, length)):
            fault = f"and not its usual {usual}"
        else:
            return
        module.tap.counts["malformed"] += 1
        raise NoAnswerError(f"node {module.tap.feed.node} sent {length} bytes, {fault}")
