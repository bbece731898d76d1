"""Passes JMRI's indications to an area, and tells the signaller what they leave in doubt.

JMRI's inputs are not all known together, as those of an interlocking are. One may be unknown until
it first changes, and some may go while the others still work.
"""

from collections.abc import Collection, Sequence

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts, FeedLost, FeedRestored, Indication, Input
from drivers.feeds.sources import Heard, Sink, Tap
from stepping_tables.names import UNKNOWN, key_of


class JmriInputs:
    """What one area has been told of its inputs, over one connection."""

    def __init__(self, tap: Tap, sink: Sink) -> None:
        self._tap = tap
        self._sink = sink
        self._known: set[str] = set()
        # The inputs that are lost though the feed is up, and why. The reason is empty for none.
        self._lost: set[str] = set()
        self._why_lost = ""

    def learn(self, indications: Sequence[Indication]) -> None:
        """Passes on states that may be old, so that they step nothing."""
        self._pass_on(indications, refresh=True)

    def change(self, indications: Sequence[Indication]) -> None:
        """Passes on states that have just been reported."""
        first = [each for each in indications if _key(each) not in self._known]
        self._pass_on(indications, refresh=False)
        self.warn_of(first)

    def warn_of(self, indications: Sequence[Indication]) -> None:
        """Names each description that these states would have stepped, had they been seen to come.

        The first report of an input may be a train arriving, or a node that has just been switched
        on telling of one that has stood there all day. To step could describe the wrong train.
        """
        area, feed = self._tap.area, self._tap.feed.name
        exposed = {berth: each for each in indications for berth in self._could_step(each)}
        descriptions = self._sink.berths(area) if exposed else {}
        for berth in sorted(exposed.keys() & descriptions.keys()):
            cause, description = exposed[berth], descriptions[berth]
            message = (
                f"{description} may have left {berth}: the first report of {_key(cause)} is that "
                f"it is {cause.state}, and a first report steps nothing"
            )
            self._tell(AlarmStarts(AlarmKind.MAY_HAVE_MOVED, berth, message, berth, description))
            # It is the end of a gap in that input, so the tracker can look for the train. But to
            # say so would also clear the feed's alarm, if it has one.
            if not (self._why_lost or self._tap.why_down):
                self._tell(FeedRestored(feed, missed=True, inputs=[_key(cause)]))

    def set_lost(self, keys: Collection[str], reason: str) -> None:
        """Says which inputs are lost, in place of any before. With no reason, the alarm ends."""
        feed, lost = self._tap.feed.name, set(keys)
        if (lost, reason) == (self._lost, self._why_lost):
            return
        back = sorted(self._lost - lost)
        if back or not reason:
            self._tell(FeedRestored(feed, missed=bool(back), inputs=back))
        if reason:
            self._tell(FeedLost(feed, reason, sorted(lost)))
        self._known -= lost
        self._lost, self._why_lost = lost, reason

    def _pass_on(self, indications: Sequence[Indication], *, refresh: bool) -> None:
        scan = self._tap.scan(indications, refresh=refresh)
        if scan.indications:
            self._tell(scan)
        for each in scan.indications:
            (self._known.discard if each.state == UNKNOWN else self._known.add)(_key(each))

    def _could_step(self, indication: Indication) -> set[str]:
        """The berths that an input could step from, by taking this state or through one derived."""
        area = self._tap.area
        if indication.state == UNKNOWN:
            return set()
        keys = {_key(indication)}
        rows = list(area.fired_on.get(indication.state, {}).get(_key(indication), ()))
        for derived in area.settings.derived:
            if derived.sources & keys:
                keys.add(derived.key)
                rows += area.triggered_by.get(derived.key, ())
        return {row.source for row in rows}

    def _tell(self, given: Input) -> None:
        self._sink.hear([Heard(self._tap.area, given)])


def _key(indication: Indication) -> str:
    return key_of(indication.kind, indication.name)
