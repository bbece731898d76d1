"""SimSig's Interface Gateway. The simulation's clock becomes the area's."""

import json
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from time import monotonic
from typing import Any, Final

from describer.messages.inputs import Indication, Input, Tick
from drivers.brokers.connecting import connect
from drivers.feeds.sources import Heard, Sink, Source, Tap
from drivers.network_rail.messages import TdMessage
from drivers.network_rail.translation import description_move
from stepping_tables.area import Area
from stepping_tables.names import UNDETECTED, key_of
from stepping_tables.settings.feeds.simsig import SimSigFeed

_SIGNALLING_TOPIC: Final = "/topic/TD_ALL_SIG_AREA"
_CLOCK_TOPIC: Final = "/topic/SimSig"

# The `interval` of a clock message when the simulation runs at real speed. Less is faster.
_REAL_TIME_INTERVAL: Final = 500
_MAX_CLOCK_RATE: Final = 1000
_POLL_SECONDS: Final = 0.2
_SNAPSHOT_TIMEOUT_SECONDS: Final = 3
_LONGEST_SIMULATION_SECONDS: Final = 366 * 86_400
_KINDS: Final = {"track": "track", "route": "route", "signal": "signal", "point": "points"}
# Whether points are detected normal, and whether reverse -> their state.
_LIES: Final = {(True, False): "normal", (False, True): "reverse"}

Fields = dict[str, Any]


def read_messages(body: bytes) -> list[tuple[str, Fields]]:
    """Decodes a frame into its messages, each a type such as SG_MSG and its fields.

    A snapshot repeats one key for every object, and an ordinary decoder would keep only the last.
    """
    document = json.loads(body, object_pairs_hook=tuple)
    objects = document if isinstance(document, list) else [document]
    return [(message_type, dict(fields)) for pairs in objects for message_type, fields in pairs]


def read_indication(area: Area, fields: Fields) -> Indication | None:
    """Translates an SG_MSG. None means that it is about a kind of object that is no input."""
    kind = _KINDS.get(fields["obj_type"])
    if kind is None:
        return None
    state = _state(kind, fields)
    # An id starts with a letter for its kind. The table may name it with or without.
    with_letter = Indication(kind, fields["obj_id"], state)
    if key_of(kind, with_letter.name) in area.inputs:
        return with_letter
    return Indication(kind, with_letter.name[1:], state)


def _state(kind: str, fields: Fields) -> str:
    match kind:
        case "track":
            return "clear" if _is_true(fields["clear"]) else "occupied"
        case "route":
            return "set" if _is_true(fields["is_set"]) else "unset"
        case "signal":
            return "off" if int(fields["aspect"]) else "on"
        case _:
            return _LIES.get((_is_true(fields["dn"]), _is_true(fields["dr"])), UNDETECTED)


def _is_true(value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "false"):
        raise ValueError(word)
    return word == "true"


def _clock_rate(fields: Fields) -> float:
    """How many simulated seconds pass in each real one, by a clock message."""
    if fields["paused"]:
        return 0
    return min(_REAL_TIME_INTERVAL / float(fields["interval"]), _MAX_CLOCK_RATE)


def _td_message(message_type: str, fields: Fields) -> TdMessage:
    """Puts a step, cancel or interpose into Network Rail's form, which SimSig's follows."""
    source, to, description = (
        str(fields[key]) if key in fields else None for key in ("from", "to", "descr")
    )
    short_type = message_type.removesuffix("_MSG")
    return TdMessage("", "", short_type, source=source, to=to, descr=description)


def _midnight(tap: Tap[SimSigFeed]) -> datetime:
    """The start of the simulated day, from which SimSig counts its seconds."""
    zone = tap.area.settings.zone
    day = tap.feed.day or datetime.now(zone).date()
    return datetime.combine(day, time(), zone)


@dataclass
class _FrameContents:
    """What the messages of one frame have said so far."""

    inputs: list[Input] = field(default_factory=list)
    indications: list[Indication] = field(default_factory=list)
    time: datetime | None = None


class SimSigSource(Source[SimSigFeed]):
    """Listens to one simulation. A feed is up once SimSig has sent a snapshot of every object."""

    def __init__(self, taps: Sequence[Tap[SimSigFeed]], sink: Sink) -> None:
        super().__init__(taps, sink)
        self._rate = 1.0
        self._midnights = {tap: _midnight(tap) for tap in taps}

    def listen(self) -> None:
        with closing(connect(self.feed.broker)) as session:
            # The gateway is not known to give receipts. Its snapshot shows that it has these.
            session.subscribe(_SIGNALLING_TOPIC, confirmed=False)
            session.subscribe(_CLOCK_TOPIC, confirmed=False)
            asked_at: float | None = None
            while self.keep_running():
                down = [tap for tap in self.taps if tap.why_down]
                may_ask = asked_at is None or monotonic() - asked_at > _SNAPSHOT_TIMEOUT_SECONDS
                if down and may_ask:
                    if asked_at is not None:
                        for tap in down:
                            tap.lose("SimSig has not sent its snapshot", self.sink)
                    session.send_unconfirmed(_SIGNALLING_TOPIC, b'{"snapshot":{}}')
                    asked_at = monotonic()
                if delivery := session.receive(_POLL_SECONDS):
                    for tap in self.taps:
                        self._take(tap, delivery.body)

    def _take(self, tap: Tap[SimSigFeed], body: bytes) -> None:
        """Passes on one frame. Its indications make one scan, which in a snapshot is a refresh."""
        try:
            messages = read_messages(body)
        except (ValueError, TypeError, RecursionError):
            tap.counts["malformed"] += 1
            return
        frame = _FrameContents()
        for message_type, fields in messages:
            try:
                if self._add_message(frame, tap, message_type, fields):
                    tap.counts["messages"] += 1
            except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
                tap.counts["malformed"] += 1
        is_snapshot = sum(message_type == "SG_MSG" for message_type, _ in messages) > 1
        if frame.indications:
            frame.inputs.append(tap.scan(frame.indications, refresh=is_snapshot))
        if frame.inputs:
            heard = [Heard(tap.area, given, frame.time, self._rate) for given in frame.inputs]
            self.sink.hear(heard)
        if is_snapshot:
            tap.restore(self.sink)

    def _add_message(
        self, frame: _FrameContents, tap: Tap[SimSigFeed], message_type: str, fields: Fields
    ) -> bool:
        """Adds what one message says to `frame`, and returns False if it is of no use to us."""
        if message_type == "clock_msg":
            self._rate = _clock_rate(fields)
            frame.time = self._time(tap, fields["clock"])
            frame.inputs.append(Tick())
        elif message_type == "SG_MSG" and (indication := read_indication(tap.area, fields)):
            if "time" in fields:
                frame.time = self._time(tap, fields["time"])
            frame.indications.append(indication)
        elif message_type in ("CA_MSG", "CB_MSG", "CC_MSG"):
            frame.time = self._time(tap, fields["time"])
            given = description_move(tap.area, _td_message(message_type, fields))
            if not isinstance(given, str):  # a string says why the area has no use for it
                frame.inputs.append(given)
        else:
            return False
        return True

    def _time(self, tap: Tap[SimSigFeed], seconds: object) -> datetime:
        elapsed = float(str(seconds))
        if not 0 <= elapsed < _LONGEST_SIMULATION_SECONDS:
            raise ValueError(seconds)
        # It counts as the clock on the wall does, even on a day when the real ones change.
        return (self._midnights[tap] + timedelta(seconds=elapsed)).astimezone(UTC)
