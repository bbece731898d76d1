"""Runs the timetable of a layout, gives out what a describer would hear, and knows the truth."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count
from random import Random
from typing import Final

import simpy

from describer.messages.commands import Cancel, Interpose, Queue
from describer.messages.inputs import Indication, Scan
from drivers.simulator.bad_indications import BadIndications
from drivers.simulator.dispatcher import Dispatcher
from drivers.simulator.faults import Faults
from drivers.simulator.interlocking import Interlocking, Process
from drivers.simulator.model import DAY_MINUTES, BookedJourney, Journey, Layout, TrainService
from drivers.simulator.trains import Train, TrainContext
from stepping_tables.names import MARKER

# How long before it reaches the area a train is described at its entry.
NOTICE_SECONDS: Final = 240
# A service is cancelled while this many trains are waiting to come in at its entry.
MAX_WAITING: Final = 6
# A describer cannot clear a train out until its tracks have stayed clear.
CLEAR_OUT_SECONDS: Final = 5

# A train is due up to this long after the start of its booked minute.
_JITTER_SECONDS: Final = 30
_LATE_TRAIN_SECONDS: Final = (120, 720)  # the least and the most
_NEVER: Final = datetime.max.replace(tzinfo=UTC)

# What a describer hears: indications, and the descriptions that signallers put in.
Happening = Scan | Interpose | Queue | Cancel


def description_for(layout: Layout, stem: str, slot: int) -> str:
    """Returns the description of the train that is booked for the minute `slot`.

    Its running number follows the time of day, and comes round again as real ones do.
    """
    shortest_interval = min(service.every_minutes for service in layout.services)
    minutes_per_number = max(shortest_interval // 3, 1)
    return f"{stem}{slot % DAY_MINUTES // minutes_per_number % 100:02}"


class Railway:
    """One run of a layout's trains, from a start time and a seed.

    The trains are the layout's services, or else `booked`, which must be in order of time.
    """

    def __init__(
        self,
        layout: Layout,
        start: datetime,
        seed: int,
        faults: Faults | None = None,
        *,
        booked: Iterable[BookedJourney] | None = None,
        keep_history: bool = False,
    ) -> None:
        self.start = start
        self.layout = layout
        self._midnight = start.astimezone(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
        # Every train that has run, if that is asked for.
        self.history: list[Train] = []
        self._keep_history = keep_history
        self.trains: dict[int, Train] = {}  # those approaching or in the area, by number
        self.journeys_completed = 0
        self.journeys_cancelled = 0  # because too many trains were waiting to come in
        # The last berth and the description of each train that has only just left the track.
        self.just_gone: deque[tuple[str | None, str]] = deque()
        self._faults = faults or Faults()
        self._random = Random(seed)
        self._clock = simpy.Environment((start - self._midnight).total_seconds())
        # What has happened since `run_until` last yielded.
        self._indications: list[Indication] = []
        self._commands: list[Interpose | Queue | Cancel] = []
        self._numbers = count(1)
        # Berth -> the trains that start there and have still to pass its signal, in order.
        self._approaching: defaultdict[str, deque[Train]] = defaultdict(deque)
        self._queues: dict[str, None] = {}  # those of the berths where they are described ahead
        damage = BadIndications(self._clock, seed, self._faults, self._indications.append)
        self._interlocking = Interlocking(
            self._clock, layout, self._random, self._faults, damage.show
        )
        self._context = TrainContext(
            clock=self._clock,
            layout=layout,
            interlocking=self._interlocking,
            dispatcher=Dispatcher(layout.tracks),
            random=self._random,
            command=self._commands.append,
            seconds_at=self._seconds_at,
            describe=partial(description_for, layout),
        )
        self._started = False
        if booked is None:
            for service in layout.services:
                self._clock.process(self._run_service(service))
        else:
            self._clock.process(self._run_booked(booked))

    @property
    def seconds(self) -> float:
        """The simulated time, in seconds since midnight UTC on the first day."""
        return self._clock.now

    @property
    def next_time(self) -> datetime:
        """When the next thing is due to happen, whether or not a describer would hear it."""
        seconds = self._clock.peek()
        return _NEVER if math.isinf(seconds) else self._time(seconds)

    def run_until(self, end: datetime) -> Iterator[tuple[datetime, list[Happening]]]:
        """Runs the railway, and yields each moment at which a describer hears something.

        The first is a refresh of every input. `trains` and `approaching` always show the railway as
        it is at the moment last yielded. It can be called again with a later end.
        """
        if not self._started:
            self._started = True
            self._interlocking.show_everything()
            yield self.start, [Scan(self._indications.copy(), refresh=True)]
            self._indications.clear()
        while (time := self.next_time) <= end:
            while self.next_time == time:
                self._clock.step()
            heard: list[Happening] = [*self._commands]
            if self._indications:
                heard.append(Scan(self._indications.copy()))
            self._commands.clear()
            self._indications.clear()
            if heard:
                yield time, heard

    def approaching(self) -> dict[str, list[str]]:
        """Returns the descriptions that belong at each entry, in order."""
        return {
            entry: [t.description for t in self._waiting_at(entry) if t.is_described]
            for entry in self._queues
        }

    def _seconds_at(self, time: datetime) -> float:
        return (time - self._midnight).total_seconds()

    def _time(self, seconds: float) -> datetime:
        return self._midnight + timedelta(milliseconds=round(seconds * 1000))

    def _waiting_at(self, entry: str) -> deque[Train]:
        """Returns the trains that have still to pass an entry's signal, dropping any that have."""
        trains = self._approaching[entry]
        while trains and trains[0].passed_signal_at is not None:
            trains.popleft()
        return trains

    def _run_service(self, service: TrainService) -> Process:
        """Starts a service's trains, at the same minutes every day, counted from midnight UTC."""
        for slot in count(service.first_minute % service.every_minutes, service.every_minutes):
            if self._time(slot * 60) < self.start:
                continue
            due = slot * 60 + self._random.uniform(0, _JITTER_SECONDS)
            yield self._clock.timeout(max(due - self._clock.now, 0))
            self._start(service, slot, description_for(self.layout, service.description, slot))

    def _run_booked(self, journeys: Iterable[BookedJourney]) -> Process:
        for journey in journeys:
            due = self._seconds_at(journey.due)
            yield self._clock.timeout(max(due - NOTICE_SECONDS - self._clock.now, 0))
            self._start(journey, int(due // 60), journey.description)

    def _start(self, journey: Journey, slot: int, description: str) -> None:
        if len(self._waiting_at(journey.start.berth)) < MAX_WAITING:
            self._clock.process(self._run_train(journey, slot, description))
        else:
            self.journeys_cancelled += 1

    def _run_train(self, journey: Journey, slot: int, description: str) -> Process:
        """Describes a train at its entry, waits for its turn to come in, and runs its journey."""
        start = journey.start
        if self._random.random() < self._faults.late_train:
            yield self._clock.timeout(self._random.uniform(*_LATE_TRAIN_SECONDS))
        # Nobody could tell the describer that a train it has not heard of is ahead of this one.
        while not all(train.is_described for train in self._waiting_at(start.berth)):
            yield self._interlocking.next_change()
        if start.is_queued:
            self._queues[start.berth] = None
            if self._random.random() < self._faults.undescribed:
                description = MARKER
            else:
                self._commands.append(Queue(start.berth, description))
        train = Train(next(self._numbers), journey, slot, description, self._context)
        self.trains[train.number] = train
        if self._keep_history:
            self.history.append(train)
        self._approaching[start.berth].append(train)
        if journey.is_dispatched:
            self._context.dispatcher.expect(train.number, journey)
        yield self._clock.timeout(self._notice_seconds(journey))
        while self._waiting_at(start.berth)[0] is not train or not train.book(start.way_in):
            yield self._interlocking.next_change()
        yield from train.run()
        del self.trains[train.number]
        self.journeys_completed += 1
        self.just_gone.append((train.berth, train.description))
        yield self._clock.timeout(CLEAR_OUT_SECONDS)
        self.just_gone.popleft()

    def _notice_seconds(self, journey: Journey) -> float:
        """How long it is from now until a train is to come in."""
        if isinstance(journey, BookedJourney):
            return max(self._seconds_at(journey.due) - self._clock.now, 0)
        return NOTICE_SECONDS if journey.start.is_queued else 0
