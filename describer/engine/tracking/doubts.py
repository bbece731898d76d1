"""The life of a doubt: raised with its one alarm, kept up to date, and ended."""

from collections.abc import Sequence
from typing import Final

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.tracking.assessment import Verdict
from describer.engine.tracking.evidence import Evidence
from describer.engine.tracking.mix_ups import MixUps
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import sentence
from describer.messages.records import Doubted
from stepping_tables.names import MARKER

# Of descriptions that are in doubt and in no berth. After that the oldest are given up.
MAX_SET_ASIDE: Final = 200


class Doubts:
    """Writes what is in doubt. The alarm is raised once, and its words follow the doubt's."""

    def __init__(
        self,
        context: EngineContext,
        evidence: Evidence,
        berths: Berths,
        alarms: Alarms,
        mix_ups: MixUps,
    ) -> None:
        self._context = context
        self._state = context.state
        self._evidence = evidence
        self._berths = berths
        self._alarms = alarms
        self._mix_ups = mix_ups

    def of_verdict(self, verdict: Verdict, path: tuple[r.Leg, ...]) -> Doubted:
        """The doubt that a verdict makes of a train, or makes of the doubt that it has."""
        context, train, best = self._context, verdict.train, verdict.best
        old, occupant = train.doubt, train.occupant
        if old and old.is_sure:  # it has gone further still
            path = (*old.path, *path)
        is_sure = verdict.is_sure and verdict.has_gone and best.kind == "went on"
        tracks = (key for key in verdict.signs if key.startswith("track "))
        signs = {key: self._evidence.trace(key).began for key in tracks}
        ends = dict.fromkeys(placing.end for placing in verdict.likely)
        doubt = Doubted(
            context.now,
            context.area_id,
            description=occupant.description,
            train=occupant.train,
            attached=occupant.attached,
            berth=old.berth if old and old.is_sure else train.berth,
            evidence=old.evidence if old and old.is_sure else evidence_in_words(verdict),
            since=context.now if is_sure else train.since,
            has_gone=verdict.has_gone,
            is_sure=is_sure,
            path=path if verdict.has_gone else (),
            others=tuple(end for end in ends if end is not None and end != best.end),
            marker=best.marker,
            signs={} if is_sure else signs | (old.signs if old else {}),
            declined=bool(old and old.declined),
            never_came=best.kind == "never came",
        )
        return self._with_markers_path(doubt)

    def write(self, doubt: Doubted, *, quietly: bool = False) -> None:
        """Records a doubt if it is new or has changed. A new one has an alarm, unless `quietly`."""
        context, old = self._context, self._state.doubts.get(doubt.train)
        doubt = replace(doubt, time=context.now)
        if old and _gist(old) == _gist(doubt):
            return
        context.write(doubt)
        if old is None and not quietly:
            self._alarms.raise_alarm(
                AlarmKind.MAY_HAVE_MOVED,
                doubt.subject,
                doubt.berth,
                sentence(doubt),
                doubt.description,
            )
        if doubt.marker is not None and not (old and old.marker == doubt.marker):
            self._alarms.clear(
                AlarmKind.NOT_DESCRIBED, str(doubt.marker), f"it may be {doubt.description}"
            )
        if old and old.marker != doubt.marker:
            self._release_marker(old)

    def give_marker(self, train: int, marker: int) -> None:
        """Notes that a new marker stands in for this train, if that is still in doubt."""
        if doubt := self._state.doubts.get(train):
            self.write(self._with_markers_path(replace(doubt, marker=marker)))

    def end(self, doubt: Doubted, outcome: r.DoubtOutcome, *, by_hand: bool = False) -> None:
        context = self._context
        if outcome == "seen" and self._mix_ups.may_be_mixed_up(doubt):
            self._leave_to_be_checked(doubt)
            return
        ended = r.DoubtEnded(
            context.now,
            context.area_id,
            doubt.description,
            doubt.train,
            doubt.berth,
            outcome,
            by_hand,
            to=doubt.path[-1].berth if outcome == "recovered" else None,
        )
        context.write(ended)
        self._alarms.clear(AlarmKind.MAY_HAVE_MOVED, doubt.subject, sentence(ended))
        if outcome != "recovered":
            self._release_marker(doubt)

    def review(self, records: Sequence[r.Record]) -> None:
        """Follows up whatever has just happened to descriptions in doubt, and to their markers."""
        state = self._state
        if all(isinstance(record, r.Indicated) for record in records):
            return
        for record in records:
            if isinstance(record, r.TrainRecord) and not record.copy:
                doubt = state.doubts.get(record.train)
                if doubt and _is_dealt_with(record):
                    self.end(doubt, "dealt with")
            elif isinstance(record, r.AlarmCleared) and record.alarm == AlarmKind.MAY_HAVE_MOVED:
                for doubt in list(state.doubts.values()):
                    if not self._alarms.is_outstanding(AlarmKind.MAY_HAVE_MOVED, doubt.subject):
                        self.end(doubt, "dealt with")
        for doubt in list(state.doubts.values()):
            self._keep_true(doubt)
        set_aside = [doubt for doubt in state.doubts.values() if not state.place_of(doubt.train)]
        for doubt in set_aside[:-MAX_SET_ASIDE]:
            self.end(doubt, "given up")

    def _leave_to_be_checked(self, doubt: Doubted) -> None:
        """Ends a doubt, for the tracker has no more to go on, but leaves its alarm to be read."""
        self.write(replace(doubt, has_gone=False, is_sure=False, path=(), others=(), marker=None))
        self._end_leaving_alarm(doubt, doubt.berth, "seen")

    def _keep_true(self, doubt: Doubted) -> None:
        """Brings a doubt up to date with where its description and its marker now are."""
        place = self._state.place_of(doubt.train)
        if place is None:
            doubt = replace(doubt, has_gone=True)
        elif place.berth != doubt.berth:
            if self._berths.definition(place.berth).shows_departed and not doubt.has_gone:
                self._end_leaving_alarm(doubt, place.berth, "left")
                return
            doubt = replace(doubt, berth=place.berth, since=self._context.now, others=())
        for _, shown in self._state.showings_of(doubt.train):
            if shown.train == doubt.train and not shown.copy:
                doubt = replace(doubt, description=shown.description, attached=shown.attached)
        if doubt.is_sure and doubt.marker is None and doubt.path and self._is_taken(doubt):
            doubt = replace(doubt, path=())
        self.write(self._with_markers_path(doubt))

    def _is_taken(self, doubt: Doubted) -> bool:
        """True if another description has come to where a train in doubt was thought to be."""
        end, state = doubt.path[-1].berth, self._state
        return not self._berths.definition(end).role and any(
            state.filled_at[berth] > doubt.since and state.berths[berth].description != MARKER
            for berth in self._context.area.plan.same_place.get(end, ())
            if berth in state.berths and not state.berths[berth].copy
        )

    def _end_leaving_alarm(self, doubt: Doubted, berth: str, outcome: r.DoubtOutcome) -> None:
        context = self._context
        context.write(
            r.DoubtEnded(
                context.now, context.area_id, doubt.description, doubt.train, berth, outcome
            )
        )

    def _with_markers_path(self, doubt: Doubted) -> Doubted:
        """The doubt, with the path that its marker has taken, and without one that has gone."""
        if doubt.marker is None:
            return doubt
        own = tuple(leg for leg in doubt.path if not leg.seen)
        seen = tuple(self._context.memory.sightings.markers.get(doubt.marker, ())[1:])
        if self._marker_of(doubt):
            return replace(doubt, path=own + seen) if seen else doubt
        last = seen[-1].berth if seen else doubt.berth
        if not last or self._berths.definition(last).shows_departed:
            return replace(doubt, path=own + seen, marker=None)
        # It was described, cancelled or overwritten, so nothing now says where the train is.
        return replace(doubt, path=(), others=(), marker=None)

    def _marker_of(self, doubt: Doubted) -> tuple[str, r.Occupant] | None:
        """The berth and the marker that stand in for a description, if they are still shown."""
        for place, occupant in self._state.showings_of(doubt.marker or 0):
            if occupant.description == MARKER and not occupant.copy:
                return place.berth, occupant
        return None

    def _release_marker(self, doubt: Doubted) -> None:
        """Raises `not-described` for a marker that no longer stands in for a description."""
        is_taken = any(other.marker == doubt.marker for other in self._state.doubts.values())
        if not is_taken and (found := self._marker_of(doubt)):
            self._berths.raise_not_described(*found)


def evidence_in_words(verdict: Verdict) -> str:
    """What was seen: first what counts against the table's berth, then against the likeliest."""
    shown = verdict.as_shown.objections if verdict.as_shown else []
    seen = [each.words for each in (*verdict.signs.values(), *shown) if each.words]
    if verdict.gap is not None:
        seconds = round(verdict.gap.total_seconds())
        seen.insert(
            0, f"indications were missing for {seconds} s" if seconds else "a change was missed"
        )
    others = [
        each.words for each in verdict.best.objections if each.words and each.words not in seen
    ]
    words = ", ".join(dict.fromkeys(seen))
    if others and verdict.has_gone:
        words += f"{', but ' if words else ''}{' and '.join(dict.fromkeys(others))}"
    return words or "the indications do not settle it"


def _gist(doubt: Doubted) -> Doubted:
    """A doubt without the details whose change alone is not worth a record."""
    path = tuple(replace(leg, time=doubt.since) for leg in doubt.path)
    return replace(doubt, time=doubt.since, evidence="", path=path)


def _is_dealt_with(record: r.TrainRecord) -> bool:
    """True if somebody has said where a train is, or that it is no longer wanted."""
    if isinstance(record, r.Stepped):
        return record.cause == "signaller"
    if isinstance(record, r.Interposed):
        return record.cause not in ("queue", "copy")
    if isinstance(record, r.Cancelled):
        return record.cause != "set-aside"
    return isinstance(record, r.Unqueued | r.Attached | r.Detached)
