"""Applies a scan to the area's inputs: rules 1 (scans) and 2 (unknown)."""

from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages.inputs import Indication, Scan
from describer.messages.records import Indicated
from describer.messages.state import Reading
from stepping_tables.names import STATES, UNKNOWN, key_of
from stepping_tables.settings.derived_inputs import DerivedInput

# Both are by input key, and give the reading before the scan. The first has every input that the
# scan changed. The second has only those that were seen to change, which alone can trigger a row.
Changed = dict[str, Reading | None]
Earlier = dict[str, Reading]


class Indications:
    """Keeps the area's inputs up to date, and times the tracks that clear."""

    def __init__(self, context: EngineContext, conditions: ConditionEvaluator) -> None:
        self._context = context
        self._conditions = conditions
        self._area = context.area
        self._readings = context.state.inputs

    def apply(self, scan: Scan) -> tuple[Changed, Earlier]:
        """Records what a scan changes. Of two indications of one input, the later counts."""
        area, indications = self._area, scan.indications
        if len(indications) > 1:
            indications = list({(new.kind, new.name): new for new in indications}.values())
        changed: Changed = {}
        earlier: Earlier = {}
        for indication in indications:
            key = key_of(indication.kind, indication.name)
            # One that an edit has taken out of the area can still be made unknown.
            if (key in area.inputs or key in self._readings) and key not in area.derived_keys:
                self._change(key, indication, indication.state, scan.refresh, changed, earlier)
        for derived in area.settings.derived:
            if sources := derived.sources & changed.keys():
                learnt = not sources <= earlier.keys()
                self._change(derived.key, derived, self._derive(derived), learnt, changed, earlier)
        return changed, earlier

    def has_just_settled(self, key: str) -> bool:
        """True if this is the moment at which a track has stayed clear for long enough."""
        return self._conditions.settles_at(self._readings.get(key)) == self._context.now

    def restore_timers(self) -> None:
        for key in self._readings:
            self._time_clearing(key)

    def _derive(self, derived: DerivedInput) -> str:
        active, at_rest = STATES[derived.kind]
        if self._conditions.holds(derived.when, trust_clearing=True):
            return active
        if self._conditions.holds(derived.unless, trust_clearing=True):
            return at_rest
        return UNKNOWN

    def _change(
        self,
        key: str,
        source: Indication | DerivedInput,
        state: str,
        learnt: bool,
        changed: Changed,
        earlier: Earlier,
    ) -> None:
        """Records an input's state, if it is new. A change to or from unknown is only learnt."""
        context, old = self._context, self._readings.get(key)
        if state == (old.state if old else UNKNOWN):
            return
        learnt = learnt or old is None or state == UNKNOWN
        context.write(
            Indicated(context.now, context.area_id, source.kind, source.name, state, learnt)
        )
        changed[key] = old
        if old and not learnt:
            earlier[key] = old
        if key in self._area.ripples_watching:
            context.changed_inputs[key] = None
        if state == "clear" and self._area.settings.bob_seconds:
            self._time_clearing(key)

    def _time_clearing(self, key: str) -> None:
        """Sets a timer for when a track that has just cleared will count as clear."""
        reading = self._readings.get(key)
        due = self._conditions.settles_at(reading)
        if due and self._conditions.may_be_bobbing(reading):
            self._context.set_timer(due, "track", key)
