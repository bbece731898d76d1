"""Acts on the tracker's verdicts: doubts a description, moves it, or lets it be."""

from collections.abc import Collection, Sequence

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking.assessment import Verdict
from describer.engine.tracking.doubts import Doubts
from describer.engine.tracking.recovering import Recovering
from describer.engine.tracking.track_faults import TrackFaults
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import Leg
from stepping_tables.names import split_key


class Verdicts:
    """Does what each verdict calls for, as far as the area's `recovery` allows.

    A marker is moved or taken away whenever that is sure, and so is a description that a flicker
    has carried off. Only `automatic` moves a description on.
    """

    def __init__(
        self,
        context: EngineContext,
        berths: Berths,
        alarms: Alarms,
        doubts: Doubts,
        recovering: Recovering,
        faults: TrackFaults,
    ) -> None:
        self._context = context
        self._state = context.state
        self._berths = berths
        self._alarms = alarms
        self._doubts = doubts
        self._recovering = recovering
        self._faults = faults

    def act_on(
        self, verdicts: list[Verdict], firings: Sequence[Firing], cleared: Collection[str]
    ) -> list[str]:
        """`firings` are about to be carried out. `cleared` has any tracks just cleared.

        It gives the berths of the trains that must wait for those firings to make room for them.
        """
        taken = {verdict.best.marker for verdict in verdicts if verdict.is_sure}
        moving: list[Verdict] = []
        for verdict in verdicts:
            if verdict.train.occupant.train in taken or not self._is_current(verdict):
                continue
            if self._may_move(verdict):
                moving.append(verdict)
            else:
                self._let_be(verdict, firings)
        self._warn_of_vanished(verdicts, cleared)
        waiting: list[str] = []
        leaving = {firing.row.source for firing in firings if firing.row.moves and firing.occupant}
        while moving:
            # The train in front goes first, and of two that leave by one exit, the nearer.
            held = {verdict.train.berth for verdict in moving}
            first = min(moving, key=lambda v: (v.best.end in held, len(v.path), v.train.position))
            moving.remove(first)
            path = _short_of(firings, first)
            end = path[-1].berth if path and first.best.marker is None else None
            if end in self._state.berths and (end in leaving or end in waiting):
                waiting.append(first.train.berth)
            elif self._is_current(first):
                self._move(first, path)
        return waiting

    def _is_current(self, verdict: Verdict) -> bool:
        """False if acting on another verdict has already moved or displaced this train."""
        train = verdict.train
        if train.position == 0:
            return self._state.doubts.get(train.occupant.train) is train.doubt
        return train.occupant in self._state.approaching(train.berth) or bool(
            train.doubt and self._state.doubts.get(train.occupant.train) is train.doubt
        )

    def _may_move(self, verdict: Verdict) -> bool:
        train, best = verdict.train, verdict.best
        if not (verdict.is_sure and verdict.has_gone) or (train.doubt and train.doubt.declined):
            return False
        passed = best.berths[1:]
        if not all(map(self._berths.may_leave, passed)):
            return False
        if best.kind == "never came":
            return passed[0] not in self._state.berths or self._berths.is_entry(passed[0])
        if train.is_marker:
            return True
        is_automatic = self._context.area.settings.recovery == "automatic"
        return is_automatic and not self._berths.definition(train.berth).shows_departed

    def _let_be(self, verdict: Verdict, firings: Sequence[Firing]) -> None:
        """Leaves a description where it is: in doubt, or trusted."""
        train, doubt = verdict.train, verdict.train.doubt
        has_departed = self._berths.definition(train.berth).shows_departed
        if doubt and doubt.is_sure:
            if verdict.is_sure and verdict.best.kind == "went on":
                self._doubt(verdict, firings)
        elif doubt and train.position == 0 and not verdict.is_sure:
            return  # it is shown nowhere, and a guess would be no better than the last
        elif not (train.is_marker or has_departed) and _is_doubtful(verdict):
            self._doubt(verdict, firings)
        elif doubt:
            self._doubts.end(doubt, "seen")

    def _warn_of_vanished(self, verdicts: list[Verdict], cleared: Collection[str]) -> None:
        """Warns of trains that are trusted to be in their berths, though no track shows them."""
        berths_on = self._context.area.plan.berths_on
        berths = {berth for key in cleared for berth in berths_on.get(key, ())}
        vanished = [
            (verdict.train, objection.faulty_track)
            for verdict in verdicts
            if verdict.best.has_vanished and not verdict.has_gone and verdict.train.berth in berths
            if not (verdict.train.is_marker or verdict.train.occupant.train in self._state.doubts)
            for objection in verdict.best.objections[:1]
            if objection.faulty_track
        ]
        if len(vanished) > 1:
            trains = ", ".join(sorted(both_descriptions(train.occupant) for train, _ in vanished))
            message = f"The tracks under {trains} cleared together: each is left in its berth"
            self._faults.warn_of_all([key for _, key in vanished], message)
        elif vanished:
            [(train, key)] = vanished
            description = both_descriptions(train.occupant)
            message = (
                f"Track {split_key(key)[1]} does not show {description}, "
                f"which is taken to be still in {train.berth}"
            )
            has_shown = self._context.memory.sightings.traces[key].ended >= train.since
            self._faults.warn(key, message, description, None if has_shown else train.since)

    def _doubt(self, verdict: Verdict, firings: Sequence[Firing]) -> None:
        path = _short_of(firings, verdict)
        if verdict.train.position == 0 and verdict.best.marker is None and not path:
            return  # its marker is about to be stepped, and that will be the news
        self._doubts.write(self._doubts.of_verdict(verdict, path))
        if verdict.is_sure:
            self._blame(verdict)

    def _move(self, verdict: Verdict, path: tuple[Leg, ...]) -> None:
        train, best = verdict.train, verdict.best
        occupant = train.occupant
        self._blame(verdict)
        if best.kind == "no train":
            self._alarms.clear(
                AlarmKind.NOT_DESCRIBED, str(occupant.train), best.objections[0].words
            )
            self._recovering.remove_marker(occupant.train)
            return
        if best.kind == "never came":
            self._take_back(verdict)
            return
        if train.is_marker:
            self._recovering.move_on(occupant, train.berth, path, best.marker)
            return
        doubt = self._doubts.of_verdict(verdict, path)
        self._doubts.write(doubt, quietly=bool(doubt.path))
        if not doubt.path:
            return  # the marker that it was taken to be has just gone
        self._doubts.end(doubt, "recovered")
        self._recovering.move_on(occupant, doubt.berth, doubt.path, doubt.marker)
        end = doubt.path[-1].berth
        where = f"from {doubt.berth} to {end}" if end else f"out of the area from {doubt.berth}"
        self._warn(verdict, f"was recovered {where}: {doubt.evidence}")

    def _take_back(self, verdict: Verdict) -> None:
        train, best = verdict.train, verdict.best
        if train.doubt and train.doubt.is_sure:  # its description was never moved
            if len(train.doubt.path) == 1:
                self._doubts.end(train.doubt, "seen")
            return
        to = best.berths[-1]
        if train.doubt:
            self._doubts.end(train.doubt, "seen")
        self._recovering.take_back(train.occupant, train.berth, to)
        flicker = best.objections[0]
        track = split_key(flicker.faulty_track or "")[1]
        self._alarms.clear(AlarmKind.OUT_OF_SEQUENCE, track, "it was a flicker")
        if not train.is_marker:
            self._warn(verdict, f"was put back from {train.berth} in {to}: {flicker.words}")

    def _warn(self, verdict: Verdict, what: str) -> None:
        occupant = verdict.train.occupant
        message = f"{both_descriptions(occupant)} {what}"
        self._alarms.raise_alarm(
            AlarmKind.RECOVERED,
            str(occupant.train),
            verdict.best.end or None,
            message,
            occupant.description,
        )

    def _blame(self, verdict: Verdict) -> None:
        if verdict.gap is not None:
            return  # a track that was not being heard is not at fault
        since = verdict.train.since if verdict.best.kind == "went on" else None
        for objection in verdict.best.objections:
            if objection.faulty_track:
                self._faults.blame(objection.faulty_track, since)


def _is_doubtful(verdict: Verdict) -> bool:
    """True if a train has probably gone, or may have and there is a reason to think so."""
    if verdict.has_gone or (verdict.train.doubt and verdict.best.has_vanished):
        return True
    has_reason = verdict.gap is not None or verdict.best.has_vanished or verdict.train.doubt
    return bool(has_reason) and not verdict.is_sure


def _short_of(firings: Sequence[Firing], verdict: Verdict) -> tuple[Leg, ...]:
    """A verdict's path, without its last step if the table is about to make that itself."""
    best, doubt = verdict.best, verdict.train.doubt
    is_firing = bool(best.ways) and any(firing.row is best.ways[-1].row for firing in firings)
    # If the row is from the description's own berth, it is firing for another train.
    is_from_empty_berth = len(best.ways) > 1 or (doubt and doubt.is_sure)
    is_tables = is_firing and is_from_empty_berth and best.marker is None
    return verdict.path[:-1] if is_tables else verdict.path
