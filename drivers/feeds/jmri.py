"""JMRI's sensors, blocks, turnouts and signals, from the JSON WebSocket of its web server."""

from collections import Counter
from collections.abc import Mapping, Sequence
from time import monotonic
from typing import Final

from describer.messages.inputs import Indication
from drivers.feeds.jmri_inputs import JmriInputs
from drivers.feeds.jmri_panels import JmriPanels
from drivers.feeds.jmri_socket import open_socket
from drivers.feeds.sources import Sink, Source, Tap
from drivers.jmri.json_client import Changed, JmriClient
from drivers.jmri.naming import Naming, label
from drivers.jmri.objects import KINDS, MEMORY, JmriObject, ObjectId
from stepping_tables.findings import some_of
from stepping_tables.names import split_key
from stepping_tables.settings.feeds.jmri import JmriFeed

_POLL_SECONDS: Final = 0.05


class JmriSource(Source[JmriFeed]):
    """Follows every object that JMRI has, and writes descriptions to its memories.

    A feed is up once the state of every object has been read.
    """

    def __init__(self, taps: Sequence[Tap[JmriFeed]], sink: Sink) -> None:
        super().__init__(taps, sink)
        self._listeners = [_Listener(tap, sink) for tap in taps]
        self._panels = JmriPanels(taps, sink)
        self._has_objects = False

    def listen(self) -> None:
        for listener in self._listeners:
            listener.forget()
        self._panels.forget()
        types = [*KINDS, MEMORY] if any(tap.feed.memories for tap in self.taps) else [*KINDS]
        counts: Counter[str] = Counter()
        is_up = False
        with open_socket(self.feed.address) as socket:
            client = JmriClient(types, counts, monotonic())
            while self.keep_running():
                if is_up:
                    self._panels.update(client, monotonic())
                for message in client.to_send(monotonic()):
                    socket.send(message)
                try:
                    text = socket.recv(_POLL_SECONDS)
                except TimeoutError:
                    client.receive_nothing(monotonic())
                    continue
                for news in client.receive(text, monotonic()):
                    if isinstance(news, Changed):
                        for listener in self._listeners:
                            listener.take_change(news.item)
                    else:
                        self._take_survey(client)
                        is_up = True
                for tap in self.taps:
                    tap.counts.update(counts)
                counts.clear()

    def _take_survey(self, client: JmriClient) -> None:
        self._has_objects = any(object_type in KINDS for object_type, _ in client.objects)
        self._panels.take_names(client)
        for listener in self._listeners:
            listener.take_survey(client.objects)

    def likely_cause(self, tap: Tap) -> str:
        if not self._has_objects:
            return "JMRI has no sensors, blocks, turnouts or signals: load its panel file."
        return (
            "None of JMRI's user names or system names is in the table. Check that JMRI has "
            "loaded its panel file, then use its names in the table or in [feeds.map]."
        )


class _Listener:
    """One area's share of JMRI's objects."""

    def __init__(self, tap: Tap[JmriFeed], sink: Sink) -> None:
        self._tap = tap
        self._sink = sink
        self._wanted = tap.area.inputs - tap.area.derived_keys
        # The inputs that JMRI should have: those in the map, and any that it has ever supplied.
        self._expected = set(tap.feed.names.values()) & self._wanted
        self.forget()

    def forget(self) -> None:
        """Starts afresh, for a new connection."""
        self._inputs = JmriInputs(self._tap, self._sink)
        self._naming = Naming((), (), {})

    def take_change(self, item: JmriObject) -> None:
        if keys := self._naming.keys.get(item.id):
            self._tap.counts["messages"] += 1
            self._inputs.change([self._indication(key, item) for key in keys])
        elif item.id in self._naming.unnamed:
            self._count_unnamed(item)

    def take_survey(self, objects: Mapping[ObjectId, JmriObject]) -> None:
        """Matches the objects to the inputs again, and passes on whatever that has changed."""
        tap, old = self._tap, self._naming
        self._naming = naming = Naming(objects.values(), self._wanted, tap.feed.names)
        for object_id, name in naming.unnamed.items():
            if old.unnamed.get(object_id) != name:
                self._count_unnamed(objects[object_id])
        learnt = {
            key: self._indication(key, objects[object_id])
            for key, object_id in naming.supplier.items()
            if old.supplier.get(key) != object_id
        }
        tap.counts["messages"] += len(learnt)
        self._inputs.learn(list(learnt.values()))
        if tap.why_down:
            tap.restore(self._sink)
        else:
            self._inputs.warn_of(list(learnt.values()))
        self._expected |= naming.supplier.keys()
        self._report_missing()

    def _report_missing(self) -> None:
        rivals = self._naming.rivals
        missing = sorted(self._expected - self._naming.supplier.keys() - rivals.keys())
        reasons = [f"JMRI has nothing for {some_of(missing)}"] if missing else []
        if rivals:
            key = min(rivals)
            objects = some_of([label(each) for each in rivals[key]])
            reasons.append(
                f"JMRI has more than one object for {some_of(sorted(rivals))} "
                f"({key} could be {objects}), so choose in [feeds.map]"
            )
        if reasons and self._naming.supplier:
            reasons.append("Its other inputs still work")
        self._inputs.set_lost([*missing, *rivals], ". ".join(reasons))

    def _indication(self, key: str, item: JmriObject) -> Indication:
        kind, name = split_key(key)
        return Indication(kind, name, item.state_as(kind, self._tap.feed.stop_aspects))

    def _count_unnamed(self, item: JmriObject) -> None:
        self._tap.counts["messages"] += 1
        state = item.state_as(KINDS[item.type], self._tap.feed.stop_aspects)
        self._tap.count_unnamed(self._naming.unnamed[item.id], state)
