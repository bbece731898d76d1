"""Finds a time in a journal whose entries' times are not all in order.

An entry has the time that its feed gave it, which may be a day behind or in 2099. So the journal is
cut, wherever its time jumps and at each midnight, into stretches within which it runs steadily. The
stretches that agree with one another, and account for most, are believed. The rest are strays, and
count as made just after the entry before them.
"""

import threading
from bisect import bisect_left, bisect_right
from datetime import UTC, datetime
from itertools import zip_longest
from typing import Final, NamedTuple

import sqlalchemy as sa

from db.as_found import MAX_SEQ
from db.database import Database
from db.tables import journal, microseconds, time_of

_SECOND: Final = 1_000_000  # times here are in microseconds, as they are stored
_JUMP: Final = 5 * 60 * _SECOND  # a bigger step, either way, begins a new stretch
_LULL: Final = 30 * 60 * _SECOND  # stretches no further apart than this are from one clock
_DAY: Final = 24 * 3600 * _SECOND

_SEQ: Final = journal.c.seq
_TIME: Final = sa.type_coerce(journal.c.time, sa.BigInteger)
# Damage can leave a time that is no date at all.
_HAS_DATE: Final = _TIME.between(
    microseconds(datetime(2, 1, 1, tzinfo=UTC)), microseconds(datetime(9999, 1, 1, tzinfo=UTC))
)


class _Stretch(NamedTuple):
    """Consecutive entries with no jump in time among them."""

    first: int
    last: int
    start: int
    end: int


class Timeline:
    """The times of one area's entries in the database. It reads each entry's time only once."""

    def __init__(self, database: Database, area: str) -> None:
        self._database = database
        self._in_area = journal.c.area == area
        self._stretches: list[_Stretch] = []
        self._lock = threading.Lock()

    def seq_at(self, time: datetime) -> int | None:
        """Returns the number of the last entry made by a time, or None if there are no entries.

        If all were made later, it is the number before the first.
        """
        moment = microseconds(time)
        stretches = self._read()
        if not stretches:
            return None
        believed = _believed(stretches)
        earlier = max((stretch.last for stretch in believed if stretch.end <= moment), default=0)
        later = next((stretch for stretch in believed if stretch.last > earlier), None)
        if later is None:
            return stretches[-1].last
        if later.start <= moment:
            return self._seq_within(later, moment)
        # Strays may come in between that are wrong only in running on too far.
        between = [
            s for s in stretches if earlier < s.first < later.first and s.start <= later.start
        ]
        following = next((stretch for stretch in between if stretch.end > moment), later)
        if following.start <= moment:
            return self._seq_within(following, moment)
        if earlier:
            return following.first - 1
        # Those that come first have no entry before them to go by.
        early = (stretch.last for stretch in between if stretch.last < following.first)
        return max(early, default=stretches[0].first - 1)

    def has_any_before(self, time: datetime) -> bool:
        """True if any entry, stray or not, has an earlier time. It reads only the index."""
        query = sa.select(_SEQ).where(self._in_area, journal.c.time < time).limit(1)
        with self._database.reading() as connection:
            return connection.scalar(query) is not None

    def first_believed(self, after: int) -> tuple[int, datetime] | None:
        """Returns the number and time of the first stretch after an entry that is not a stray."""
        found = ((s.first, time_of(s.start)) for s in _believed(self._read()) if s.first > after)
        return next(found, None)

    def _seq_within(self, stretch: _Stretch, moment: int) -> int:
        query = sa.select(_SEQ).where(
            self._in_area,
            moment >= _TIME,
            # The sum keeps the database to its index of times.
            (_SEQ + 0).between(stretch.first, stretch.last),
        )
        with self._database.reading() as connection:
            seq = connection.scalar(query.order_by(_TIME.desc(), _SEQ.desc()).limit(1))
        return stretch.first - 1 if seq is None else int(seq)

    def _read(self) -> list[_Stretch]:
        """Returns the stretches, less what has been archived and with what has been added."""
        entries = sa.select(_SEQ, _TIME).where(self._in_area, _SEQ.between(1, MAX_SEQ), _HAS_DATE)
        with self._lock, self._database.reading() as connection:
            oldest = connection.execute(entries.order_by(_SEQ).limit(1)).first()
            newest = connection.execute(entries.order_by(_SEQ.desc()).limit(1)).first()
            if oldest is None or newest is None:
                return []
            (first, start), (last, end) = oldest, newest
            found = [s for s in self._stretches if first <= s.last <= last]
            found = found or [_Stretch(first, first, start, start)]
            found[0] = found[0]._replace(first=first, start=start)
            for seq, time, seq_before, time_before in connection.execute(
                self._jumps(found[-1].last, last)
            ):
                found[-1] = found[-1]._replace(last=seq_before, end=time_before)
                found.append(_Stretch(seq, seq, time, time))
            found[-1] = found[-1]._replace(last=last, end=end)
            self._stretches = found
            return found

    def _jumps(self, after: int, upto: int) -> sa.Executable:
        """Selects the number and time of the entries on each side of every cut."""
        steps = (
            sa.select(
                _SEQ,
                _TIME.label("time"),
                sa.func.lag(_SEQ).over(order_by=_SEQ).label("seq_before"),
                sa.func.lag(_TIME, type_=sa.BigInteger).over(order_by=_SEQ).label("time_before"),
            )
            .where(self._in_area, _SEQ.between(after, upto), _HAS_DATE)
            .subquery()
        )
        is_jump = sa.func.abs(steps.c.time - steps.c.time_before) > sa.literal(_JUMP, sa.BigInteger)
        day = sa.literal(_DAY, sa.BigInteger)
        is_new_day = steps.c.time // day != steps.c.time_before // day
        return sa.select(steps).where(is_jump | is_new_day).order_by(steps.c.seq)


class _Chain(NamedTuple):
    """Stretches whose times are in order, as a linked list from the last."""

    weight: float
    stretch: _Stretch
    before: "_Chain | None"


def _believed(stretches: list[_Stretch]) -> list[_Stretch]:
    """Returns the weightiest choice of stretches whose times are in order."""
    # The best chains so far, in order of their ends. One that ends later is kept only if heavier.
    chains: list[_Chain] = []
    for stretch, weight in zip(stretches, _weights(stretches), strict=True):
        at = bisect_right(chains, stretch.start, key=_end_of)
        before = chains[at - 1] if at else None
        chain = _Chain(weight + (before.weight if before else 0), stretch, before)
        at = bisect_left(chains, stretch.end, key=_end_of)
        if at and chains[at - 1].weight >= chain.weight:
            continue
        while at < len(chains) and chains[at].weight < chain.weight:
            del chains[at]
        if at == len(chains) or _end_of(chains[at]) > stretch.end:
            chains.insert(at, chain)
    believed = []
    link = chains[-1] if chains else None
    while link:
        believed.append(link.stretch)
        link = link.before
    return believed[::-1]


def _end_of(chain: _Chain) -> int:
    return chain.stretch.end


def _weights(stretches: list[_Stretch]) -> list[float]:
    """Says how much each stretch accounts for, in seconds, so that a burst counts for little.

    Next to nothing is given to a run of them that is in the future, or that interrupts another.
    """
    runs: list[list[_Stretch]] = []
    for stretch in stretches:
        if runs and 0 <= stretch.start - runs[-1][-1].end <= _LULL:
            runs[-1].append(stretch)
        else:
            runs.append([stretch])
    now = microseconds(datetime.now(UTC))
    weights: list[float] = []
    reached = None  # the end of the last run that had any weight
    for run, following in zip_longest(runs, runs[1:]):
        start, end = run[0].start, run[-1].end
        resumed = following[0].start if following else None
        if start > now + _LULL or _interrupts(reached, start, end, resumed):
            weights += [0.5 / len(stretches)] * len(run)
        else:
            # Between equals, what came first is believed.
            head_start = 1 / (len(weights) + 1)
            weights += [max(s.end - s.start, _JUMP) / _SECOND + head_start for s in run]
            reached = end
    return weights


def _interrupts(reached: int | None, start: int, end: int, resumed: int | None) -> bool:
    """True if a run is wholly out of order, and time then goes on from where it had got to."""
    if reached is None or resumed is None or (reached <= end and start <= resumed):
        return False
    return 0 <= resumed - reached <= end - start + _LULL
