"""SimSig's Interface Gateway. The simulation's clock becomes the area's."""

import json
from contextlib import closing
from datetime import UTC, datetime, time, timedelta
from time import monotonic
from typing import Any, Final

from describer.messages.inputs import Indication, Input, Tick
from drivers.brokers import connect
from drivers.feeds.sources import Heard, Sink, Source, Tap
from drivers.network_rail.messages import TdMessage
from drivers.network_rail.translation import description_move
from stepping_tables.names import UNDETECTED, key_of

SIGNALLING_TOPIC: Final = "/topic/TD_ALL_SIG_AREA"
CLOCK_TOPIC: Final = "/topic/SimSig"

_REAL_TIME_INTERVAL: Final = 500
_SNAPSHOT_PATIENCE_SECONDS: Final = 3
_LONGEST_SIMULATION_SECONDS: Final = 366 * 86_400
_KINDS: Final = {"track": "track", "route": "route", "signal": "signal", "point": "points"}

Fields = dict[str, Any]


def messages(body: bytes) -> list[tuple[str, Fields]]:
    """A snapshot repeats one key for every object; an ordinary decoder keeps only the last."""
    document = json.loads(body, object_pairs_hook=tuple)
    objects = document if isinstance(document, list) else [document]
    return [(name, dict(fields)) for each in objects for name, fields in each]


def _is_true(value: object) -> bool:
    if (word := str(value).lower()) not in ("true", "false"):
        raise ValueError(word)
    return word == "true"


def indication(tap: Tap, fields: Fields) -> Indication | None:
    match kind := _KINDS.get(fields["obj_type"]):
        case None:
            return None
        case "track":
            state = "clear" if _is_true(fields["clear"]) else "occupied"
        case "route":
            state = "set" if _is_true(fields["is_set"]) else "unset"
        case "signal":
            state = "off" if int(fields["aspect"]) else "on"
        case _:
            lies = _is_true(fields["dn"]), _is_true(fields["dr"])
            state = {(True, False): "normal", (False, True): "reverse"}.get(lies, UNDETECTED)
    # An id starts with a letter for its kind. The table may name it with or without.
    whole = Indication(kind, fields["obj_id"], state)
    return (
        whole
        if key_of(kind, whole.name) in tap.area.inputs
        else Indication(kind, whole.name[1:], state)
    )


def _midnight(tap: Tap) -> datetime:
    zone = tap.area.settings.zone
    return datetime.combine(tap.feed.day or datetime.now(zone).date(), time(), zone).astimezone(UTC)


class SimSig(Source):
    def __init__(self, taps: list[Tap], sink: Sink) -> None:
        super().__init__(taps, sink)
        self._rate = 1.0
        self._midnights = {tap: _midnight(tap) for tap in taps}

    def listen(self) -> None:
        assert self.feed.broker is not None
        with closing(connect(self.feed.broker)) as session:
            # The gateway is not known to give receipts. Its snapshot shows that it has these.
            session.subscribe(SIGNALLING_TOPIC, confirmed=False)
            session.subscribe(CLOCK_TOPIC, confirmed=False)
            asked_at: float | None = None
            while self.goes_on():
                waiting = [tap for tap in self.taps if tap.trouble]
                if waiting and (
                    asked_at is None or monotonic() - asked_at > _SNAPSHOT_PATIENCE_SECONDS
                ):
                    for tap in waiting if asked_at else ():
                        tap.lose("SimSig has not sent its snapshot", self.sink)
                    session.send_unconfirmed(SIGNALLING_TOPIC, b'{"snapshot":{}}')
                    asked_at = monotonic()
                if delivery := session.receive(0.2):
                    for tap in self.taps:
                        self._take(tap, delivery.body)

    def _take(self, tap: Tap, body: bytes) -> None:
        try:
            found = messages(body)
        except (ValueError, TypeError, RecursionError):
            tap.counts["malformed"] += 1
            return
        indications, inputs = [], list[Input]()
        moment = None
        for name, fields in found:
            try:
                if name == "clock_msg":
                    self._rate = (
                        0
                        if fields["paused"]
                        else min(_REAL_TIME_INTERVAL / float(fields["interval"]), 1000)
                    )
                    moment = self._time(tap, fields["clock"])
                    inputs.append(Tick())
                elif name == "SG_MSG" and (heard := indication(tap, fields)):
                    moment = self._time(tap, fields["time"]) if "time" in fields else moment
                    indications.append(heard)
                elif name in ("CA_MSG", "CB_MSG", "CC_MSG"):
                    moment = self._time(tap, fields["time"])
                    names = (
                        str(fields[key]) if key in fields else None
                        for key in ("from", "to", "descr")
                    )
                    if not isinstance(
                        given := description_move(tap.area, TdMessage("", "", name[:2], *names)),
                        str,
                    ):
                        inputs.append(given)
                else:
                    continue
                tap.counts["messages"] += 1
            except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
                tap.counts["malformed"] += 1
        is_snapshot = sum(name == "SG_MSG" for name, _ in found) > 1
        if indications:
            inputs.append(tap.scan(indications, refresh=is_snapshot))
        if inputs:
            self.sink.hear([Heard(tap.area, given, moment, self._rate) for given in inputs])
        if is_snapshot:
            tap.restore(self.sink)

    def _time(self, tap: Tap, seconds: object) -> datetime:
        if not 0 <= (elapsed := float(str(seconds))) < _LONGEST_SIMULATION_SECONDS:
            raise ValueError(seconds)
        return self._midnights[tap] + timedelta(seconds=elapsed)
