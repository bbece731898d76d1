"""Warns of indications that no train running properly could give."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages.alarms import AlarmKind
from describer.messages.state import Reading
from stepping_tables.names import UNDETECTED, key_of, split_key
from stepping_tables.steps.conditions import Test, tests_in

UNDETECTED_LIMIT: Final = timedelta(seconds=15)


class SequenceChecks:
    def __init__(self, ledger: EngineContext, judge: ConditionEvaluator, alarms: Alarms) -> None:
        self._ledger = ledger
        self._judge = judge
        self._alarms = alarms
        self._inputs = ledger.state.inputs
        self._berths = ledger.state.berths
        self._layout = ledger.area.adjacency
        # With no diagram, it has only the rows that name a signal to go by.
        guards = (test for row in ledger.area.rows for test in tests_in(row.guard))
        self.knows_signals = any(test.state == "off" for test in guards)

    def watch(self, key: str) -> None:
        """Asks for a tick when points will have been undetected too long, or clears the warning."""
        if (reading := self._inputs.get(key)) is None:
            return
        if reading.state != UNDETECTED:
            self._alarms.clear(AlarmKind.POINTS_UNDETECTED, key, f"detected {reading.state}")
        elif (due := reading.since + UNDETECTED_LIMIT) > self._ledger.now:
            self._ledger.remind(due, "points", key)

    def check_points(self, key: str) -> None:
        reading = self._inputs.get(key)
        overdue = reading and reading.since + UNDETECTED_LIMIT == self._ledger.now
        if reading and overdue and reading.state == UNDETECTED:
            seconds = UNDETECTED_LIMIT.seconds
            message = f"Points {split_key(key)[1]} have been undetected for over {seconds} s"
            self._alarms.raise_alarm(AlarmKind.POINTS_UNDETECTED, key, None, message)

    def check_scan(self, earlier: Mapping[str, Reading]) -> None:
        """Call before the scan's steps are made, while descriptions are still at their signals.
        With no diagram, call only if no row fired."""
        for key, old in earlier.items():
            if self._inputs[key].state != "occupied" or self._judge.may_be_bobbing(old):
                continue
            if self._layout:
                self._check_occupation(split_key(key)[1], earlier)
            else:
                self._check_against_table(key)

    def check_clearing(self, key: str) -> None:
        """A track has stayed clear, so its train should be in the next."""
        track = split_key(key)[1]
        neighbours = self._neighbours(track)
        cleared = self._inputs[key].since
        if neighbours and all(
            each.state == "clear" and not (each.was and each.since > cleared)
            for each in neighbours.values()
        ):
            self._out_of_sequence(track, "cleared, and no track beside it is occupied")

    def _neighbours(self, track: str, *, even_at_edge: bool = False) -> dict[str, Reading]:
        """Empty unless every way in and out of the track can be seen."""
        layout = self._layout
        if layout is None or (track in layout.open_ended and not even_at_edge):
            return {}
        names = sorted(layout.neighbours.get(track, ()))
        known = {name: r for name in names if (r := self._inputs.get(key_of("track", name)))}
        return known if len(known) == len(names) else {}

    def _check_occupation(self, track: str, earlier: Mapping[str, Reading]) -> None:
        assert self._layout is not None
        last_cleared = earlier[key_of("track", track)]
        neighbours = self._neighbours(track, even_at_edge=True)
        occupied = {
            name: reading
            for name, reading in neighbours.items()
            if reading.state == "occupied" or self._judge.may_be_bobbing(reading)
        }
        if not occupied:
            if neighbours and track not in self._layout.open_ended:
                self._out_of_sequence(track, "became occupied, and no track beside it is")
            return
        passed = []
        for name, reading in occupied.items():
            signal = self._layout.signals.get((name, track))
            if signal and self._is_at_danger(signal):
                passed.append(signal)
            elif signal or not (last_cleared.was and reading.since <= last_cleared.since):
                # A train may properly have come from there. One that was there before this track
                # last cleared is the train ahead, going away.
                return
        if passed:
            self._passed_at_danger(" or ".join(passed), track, None)

    def _check_against_table(self, key: str) -> None:
        """With no diagram: one berth steps on this track, and each of its signals was on."""
        rows = [row for row in self._ledger.area.triggered_by.get(key, ()) if row.moves]
        if not rows or any(row.source != rows[0].source for row in rows):
            return
        berth = rows[0].source
        if berth not in self._berths or berth in self._ledger.state.held:
            return
        needed = [{t.name for t in tests_in(row.guard) if t.state == "off"} for row in rows]
        signals = sorted(set().union(*needed))
        if all(needed) and all(map(self._is_at_danger, signals)):
            self._passed_at_danger(" or ".join(signals), split_key(key)[1], berth)

    def _is_at_danger(self, signal: str) -> bool:
        was_off = self._judge.holds(Test("signal", signal, "off"), grace=True)
        return not was_off and key_of("signal", signal) in self._inputs

    def _passed_at_danger(self, signal: str, track: str, berth: str | None) -> None:
        message = f"Signal {signal} may have been passed at danger: track {track} became occupied"
        self._alarms.raise_alarm(AlarmKind.PASSED_AT_DANGER, signal, berth, message)

    def _out_of_sequence(self, track: str, how: str) -> None:
        self._alarms.raise_alarm(AlarmKind.OUT_OF_SEQUENCE, track, None, f"Track {track} {how}")
