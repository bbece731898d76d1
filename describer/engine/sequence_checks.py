"""Warns of indications that no train running properly could give."""

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.indications import Earlier
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking.track_faults import TrackFaults
from describer.messages.alarms import AlarmKind
from describer.messages.state import Reading
from stepping_tables.names import key_of, split_key
from stepping_tables.plan.adjacency import Adjacency
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Row


class SequenceChecks:
    """Raises `out-of-sequence` and `passed-at-danger`.

    A drawn diagram says which tracks meet, and where the signals are. Without one, all that it
    has to go by is the rows that name a signal.
    """

    def __init__(
        self,
        context: EngineContext,
        conditions: ConditionEvaluator,
        berths: Berths,
        alarms: Alarms,
        faults: TrackFaults,
    ) -> None:
        self._area = area = context.area
        self._conditions = conditions
        self._berths = berths
        self._alarms = alarms
        self._readings = context.state.inputs
        self._faults = faults
        self._layout = area.plan.adjacency
        # The inputs whose occupation there is any way to check.
        signalled = {
            key for key, rows in area.triggered_by.items() if any(map(_signals_needed, rows))
        }
        self._checked = area.inputs if self._layout else signalled

    def check_scan(self, earlier: Earlier, firings: list[Firing]) -> None:
        """Checks each track that a scan has occupied.

        Call it before the scan's steps are made, while descriptions are still at their signals.
        """
        for key in earlier:
            if key not in self._checked or self._readings[key].state != "occupied":
                continue
            if self._conditions.may_be_bobbing(earlier[key]):
                continue
            if self._layout:
                rows = self._area.triggered_by.get(key, ())
                fired = [
                    f for f in firings if f.row in rows and self._berths.may_leave(f.row.source)
                ]
                self._check_against_diagram(self._layout, key, earlier[key], fired)
            elif not firings and not self._faults.is_told(key):  # a firing accounts for the train
                self._check_against_table(key)

    def check_clearing(self, key: str) -> None:
        """Checks a track that has stayed clear: its train should be in the next."""
        track = split_key(key)[1]
        if self._layout is None or track in self._layout.open_ended:
            return
        neighbours = self._neighbours(self._layout, track)
        cleared_at = self._readings[key].since

        def has_had_train(reading: Reading) -> bool:
            cleared_since = reading.was is not None and reading.since > cleared_at
            return reading.state != "clear" or cleared_since

        if neighbours and not any(map(has_had_train, neighbours.values())):
            self._out_of_sequence(track, "cleared, and no track beside it is occupied")

    def _neighbours(self, layout: Adjacency, track: str) -> dict[str, Reading]:
        """The readings of the tracks beside one, by name. Empty if any of them is unknown."""
        readings = {}
        for name in sorted(layout.neighbours.get(track, ())):
            reading = self._readings.get(key_of("track", name))
            if reading is None:
                return {}
            readings[name] = reading
        return readings

    def _check_against_diagram(
        self, layout: Adjacency, key: str, before: Reading, fired: list[Firing]
    ) -> None:
        """Looks beside a newly occupied track for a train that could properly have entered it."""
        track = split_key(key)[1]
        neighbours = self._neighbours(layout, track)
        occupied = {
            name: reading
            for name, reading in neighbours.items()
            if reading.state == "occupied" or self._conditions.may_be_bobbing(reading)
        }
        # A marker has an alarm of its own.
        is_from_nowhere = not (occupied or any(firing.undescribed for firing in fired))
        if neighbours and is_from_nowhere and track not in layout.open_ended:
            self._out_of_sequence(track, "became occupied, and no track beside it is")
        if self._faults.is_told(key) or self._may_be_entered_unseen(layout, track):
            return
        passed = []
        for name, reading in occupied.items():
            signal = layout.signals.get((name, track))
            # A train that was there before this track last cleared is the one ahead, going away.
            is_train_ahead = before.was is not None and reading.since <= before.since
            if signal and self._is_at_danger(signal):
                passed.append(signal)
            elif signal or not is_train_ahead:
                return
        if passed:
            self._passed_at_danger(passed, track, None)

    def _may_be_entered_unseen(self, layout: Adjacency, track: str) -> bool:
        """True if a train could properly have come off a line that has no track circuit."""
        signal = layout.signals.get(("", track))
        return track in layout.open_ended and not (signal and self._is_at_danger(signal))

    def _check_against_table(self, key: str) -> None:
        """Warns if just one berth steps on this track, and every signal from it was on."""
        rows = [row for row in self._area.triggered_by[key] if row.moves]
        sources = {row.source for row in rows}
        if len(sources) != 1 or not self._berths.movable(rows[0].source):
            return
        needed = [_signals_needed(row) for row in rows]
        signals = sorted(set().union(*needed))
        if all(needed) and all(map(self._is_at_danger, signals)):
            self._passed_at_danger(signals, split_key(key)[1], rows[0].source)

    def _is_at_danger(self, signal: str) -> bool:
        """True of a signal that is known to be on, and has been for longer than grace."""
        off = Test("signal", signal, "off")
        return off.key in self._readings and not self._conditions.holds(off, grace=True)

    def _passed_at_danger(self, signals: list[str], track: str, berth: str | None) -> None:
        signal = " or ".join(signals)
        message = f"Signal {signal} may have been passed at danger: track {track} became occupied"
        self._alarms.raise_alarm(AlarmKind.PASSED_AT_DANGER, signal, berth, message)

    def _out_of_sequence(self, track: str, how: str) -> None:
        self._faults.warn(key_of("track", track), f"Track {track} {how}")


def _signals_needed(row: Row) -> set[str]:
    """The signals that a row's conditions ask to be off."""
    return {test.name for test in tests_in(row.guard) if test.state == "off"}
