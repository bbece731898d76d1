"""Names the trains that a gap, a restore or a late message may have mixed up.

Tracks show trains, and not which trains. So where a gap has left one train's place unsure, those
around it may each be showing the description of the next, and nothing seen later can disprove it.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.sightings import NEVER
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking.assessment import Verdict
from describer.engine.tracking.evidence import GAP_REMEMBERED, LEARNING, Evidence
from describer.engine.tracking.going import MAX_STEPS, QUICKEST_STEP, STEPS_WATCHED
from describer.engine.tracking.nearby import NearbyTrains
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import Doubted, Interposed, Occupant, Queued, Record, doubt_subject
from stepping_tables.names import MARKER
from stepping_tables.plan.ways import Way

# In a gap this long, one train can leave a berth and the next can come to it.
TIME_TO_REPLACE: Final = 2 * QUICKEST_STEP
# In a longer one than this, a whole line of trains can, and leave every track as it was.
TIME_TO_MOVE_UP: Final = timedelta(seconds=60)


class MixUps:
    """Sees that the signaller is asked to check what the tracker cannot. It moves nothing."""

    def __init__(self, context: EngineContext, evidence: Evidence, alarms: Alarms) -> None:
        self._context = context
        self._state = context.state
        self._sightings = context.memory.sightings
        self._evidence = evidence
        self._alarms = alarms
        self._nearby = NearbyTrains(context)

    def warn_of_trusted(self, verdicts: Sequence[Verdict]) -> None:
        """As a gap ends, raises one warning for the trusted trains that may have been replaced."""
        if self._context.now > self._sightings.found_at + LEARNING or self._evidence.is_any_lost():
            return
        exposed = [v for v in verdicts if v.gap is not None and v.gap >= TIME_TO_REPLACE]
        unsure = [v.train.berth for v in exposed if not v.is_sure and not v.train.is_marker]
        near = set(self._nearby.berths_around(unsure, MAX_STEPS))
        berths = {
            verdict.train.berth
            for verdict in exposed
            if verdict.train.berth in near
            or (
                (verdict.gap or TIME_TO_REPLACE) > TIME_TO_MOVE_UP
                and self._has_company(verdict.train.occupant.train, verdict.train.berth)
            )
        }
        self._warn(sorted(berths), "while indications were missing, trains may have moved up")

    def warn_of_queues(self, firings: Sequence[Firing]) -> None:
        """Names an entry's queue as it moves up, if a gap's alarm is on a train that was ahead."""
        for firing in filter(self._is_from_entry, firings):
            source = firing.row.source
            doubts = (doubt for doubt in self._state.doubts.values() if doubt.berth == source)
            set_aside = [d.occupant for d in doubts if self._state.place_of(d.train) is None]
            for ahead in filter(None, (firing.occupant, *set_aside)):
                if self._raised_by_gap(ahead.train):
                    why = f"if {ahead.description} is misplaced, the queue is out of step"
                    self._warn([source], why, but=ahead.train)

    def warn_of_entrants(self, firings: Sequence[Firing]) -> None:
        """Names each train that has come from an entry, while a restore has yet to be checked."""
        if self._alarms.is_outstanding(AlarmKind.RESTORED, self._context.area_id):
            for firing in filter(self._is_from_entry, firings):
                self._warn([firing.row.target], "the restore may have lost a train ahead of it")

    def warn_of_latecomers(self, records: Sequence[Record]) -> None:
        """Names a description that a link has brought, if its train may have come in before it."""
        for record in records:
            if isinstance(record, Interposed | Queued) and _is_from_link(record):
                ways = self._context.area.plan.ways_from.get(record.to, ())
                if any(map(self._has_stranger, ways)):
                    self._warn([record.to], "a train with no description has already come in")
                elif any(self._was_just_unwatched(key) for way in ways for key in way.tracks[:1]):
                    self._warn([record.to], "it may have come in while indications were missing")

    def may_be_mixed_up(self, doubt: Doubted) -> bool:
        """True if a doubt came of a gap, outlasted that gap, and has a train near."""
        if (raised := self._raised_by_gap(doubt.train)) is None:
            return False
        found_at = self._sightings.found_at
        has_moved = self._state.filled_at.get(doubt.berth, raised) > raised
        is_ending = self._context.now in (found_at, found_at + LEARNING)
        is_settled = is_ending and raised >= self._sightings.lost_at and not has_moved
        return not is_settled and self._has_company(doubt.train, doubt.berth)

    def _is_from_entry(self, firing: Firing) -> bool:
        return firing.row.moves and self._context.area.berths[firing.row.source].role == "entry"

    def _was_just_unwatched(self, key: str) -> bool:
        """True if an input is at the end of a gap that a train could have passed in."""
        trace, now = self._evidence.trace(key), self._context.now
        ended = min(trace.found, now)
        return (
            trace.lost != NEVER and now - ended <= LEARNING and ended - trace.lost > TIME_TO_MOVE_UP
        )

    def _has_stranger(self, way: Way) -> bool:
        """True if a marker has just taken a way, or a train that stepped nothing is on it."""
        if ahead := self._state.berths.get(way.target):
            return ahead.description == MARKER
        evidence = self._evidence
        return any(
            evidence.is_occupied(key) and evidence.trace(key).began > evidence.left_at(way.source)
            for key in way.tracks[:1]
        )

    def _raised_by_gap(self, train: int) -> datetime | None:
        """When a train's outstanding doubt was raised, if a gap may have been the cause."""
        alarm = self._alarms.outstanding(AlarmKind.MAY_HAVE_MOVED, doubt_subject(train))
        latest = self._sightings.found_at + GAP_REMEMBERED
        return alarm.time if alarm and alarm.time <= latest else None

    def _has_company(self, train: int, berth: str) -> bool:
        berths = self._nearby.berths_around([berth], STEPS_WATCHED)
        others = self._nearby.trains_in(berths, 1, fixed=True)
        return any(other.occupant.train != train for other in others)

    def _warn(self, berths: Sequence[str], why: str, but: int | None = None) -> None:
        """Names, once, the descriptions in these berths that have no alarm of their own."""
        places = {
            occupant.train: f"{both_descriptions(occupant)} in {berth}"
            for berth in berths
            for occupant in self._state.approaching(berth)
            if occupant.train != but and self._is_unnamed(occupant, berth)
        }
        subject = f"near {' '.join(map(str, places))}"
        if places and not self._alarms.is_outstanding(AlarmKind.MAY_HAVE_MOVED, subject):
            message = f"Check {', '.join(places.values())}: {why}"
            self._alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, subject, None, message)

    def _is_unnamed(self, occupant: Occupant, berth: str) -> bool:
        """True of a description that is in the area, and has no alarm of the tracker's."""
        has_left = self._context.area.berths[berth].shows_departed
        if has_left or occupant.copy or occupant.description == MARKER:
            return False
        was_recovered = self._alarms.is_outstanding(AlarmKind.RECOVERED, str(occupant.train))
        return not (was_recovered or occupant.train in self._state.doubts)


def _is_from_link(record: Interposed | Queued) -> bool:
    """A queued train has no cause, but one from this area has the berth that it came from."""
    return record.cause == "link" if isinstance(record, Interposed) else record.source is None
