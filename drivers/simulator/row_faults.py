"""Tries a table under simulated trains, and finds the rows that are at fault.

A description must be in its train's berth by the time that the train passes its next signal. If it
is not, the fault is put down to a row, and the description is put right, as a signaller would. So
one wrong row is not blamed on those that come after it.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from describer.engine.engine import Engine
from describer.messages.commands import Cancel, Interpose, Queue, Unqueue
from describer.messages.records import Cancelled, Record, Stepped
from describer.messages.state import Place
from drivers.simulator.model import Route
from drivers.simulator.railway import Happening, Railway
from drivers.simulator.trains import Train
from stepping_tables.area import Area
from stepping_tables.names import MARKER


class RowFault(NamedTuple):
    """One thing that is wrong with a table."""

    rows: tuple[int, ...]  # by their lines. There are none if a row is missing
    words: str


@dataclass
class TableTrial:
    """How a table fared."""

    counts: Counter[RowFault] = field(default_factory=Counter)
    # The first time that each fault was seen, and the train that it was seen with.
    first_seen: dict[RowFault, tuple[datetime, str]] = field(default_factory=dict)
    rows_fired: set[int] = field(default_factory=set)
    routes_taken: set[str] = field(default_factory=set)
    trains: set[int] = field(default_factory=set)  # those that passed a signal


@dataclass
class _Stage:
    """A train's last move, as the describer has heard of it."""

    train: Train
    key: object  # it changes when the train begins another stage
    description: str
    route: Route
    source: str  # the berth that it came from. Empty if it has only just come in
    berth: str | None = None
    last_move: Stepped | Cancelled | None = None  # of its description, by a row
    overwritten_by: int | None = None


def try_table(area: Area, railway: Railway, end: datetime) -> TableTrial:
    """Runs the railway until a time. Recovery is off, so that the table alone is judged."""
    judge = _Judge(area.with_settings(replace(area.settings, recovery="off")), railway)
    for time, heard in railway.run_until(end):
        judge.take(time, heard)
    return judge.trial


class _Judge:
    """Follows each train, and what the table does with its description."""

    def __init__(self, area: Area, railway: Railway) -> None:
        self._area = area
        self._railway = railway
        self._engine = Engine(area)
        self._state = self._engine.memory.state
        self._stages: dict[int, _Stage] = {}
        self._now = railway.start
        self.trial = TableTrial()

    def take(self, time: datetime, heard: list[Happening]) -> None:
        self._now = time
        self._note(self._engine.tick(time))
        self._end_stages()
        for given in heard:
            self._note(self._engine.apply(time, given))
        for stage in self._stages.values():
            stage.berth = stage.train.berth

    def _end_stages(self) -> None:
        """Judges each train that has gone, or is about to be heard doing something new."""
        trains = self._railway.trains
        just_gone = {description for _, description in self._railway.just_gone}
        for number, stage in list(self._stages.items()):
            if number not in trains and stage.description not in just_gone:
                self._judge_leaving(self._stages.pop(number))
        for number, train in trains.items():
            last = self._stages.get(number)
            key = len(train.routes_taken), train.description, train.is_lifted
            if last and last.key == key:
                continue
            route = train.routes_taken[-1] if train.routes_taken else train.journey.start.way_in
            if last and self._table_goes_past(last, route):
                self._stages[number] = replace(last, key=key, route=route)
            else:
                source = self._judge(last) if last else ""
                self._stages[number] = _Stage(train, key, train.description, route, source)
            if train.routes_taken:
                self.trial.routes_taken.add(route.name)
                self.trial.trains.add(number)

    def _table_goes_past(self, stage: _Stage, onward: Route) -> bool:
        """True if the table makes one step of two moves, as it may at a shunt signal."""
        if onward is stage.route or not (stage.route.berths and onward.berths):
            return False
        has_own_step = self._rows(stage.source, stage.route.berths[-1])
        return not has_own_step and bool(self._rows(stage.source, onward.berths[-1]))

    def _note(self, records: list[Record]) -> None:
        for record in records:
            if row := getattr(record, "row", None):
                self.trial.rows_fired.add(row)
            if row and isinstance(record, Stepped | Cancelled):
                self._note_move(record, row)

    def _note_move(self, move: Stepped | Cancelled, row: int) -> None:
        replaced = move.replaced if isinstance(move, Stepped) else None
        for stage in self._stages.values():
            if stage.description == move.description:
                stage.last_move = move
            elif stage.description == replaced and self._is_right(stage, getattr(move, "to", "")):
                stage.overwritten_by = row
        if isinstance(move, Stepped) and move.description == MARKER:
            self._found((row,), f"fired with no train in {move.source}", "")
            self._engine.apply(self._now, Cancel(move.to))

    def _judge(self, stage: _Stage) -> str:
        """Sees that a description is with its train, and returns the berth that it is then in."""
        shown = self._shown(stage.description)
        if shown and self._is_right(stage, shown.berth) and shown.position == 1:
            return shown.berth
        moved_to = stage.last_move.to if isinstance(stage.last_move, Stepped) else ""
        has_left = self._is_right(stage, moved_to) and self._area.berths[moved_to].shows_departed
        if has_left or not stage.route.berths:
            return shown.berth if shown else ""
        self._blame(stage)
        self._remove(stage.description)
        berth = stage.berth or stage.route.berths[0]
        if self._area.has_berth(berth):
            is_entry = self._area.berths[berth].role == "entry" and berth in self._state.berths
            put = (
                Queue(berth, stage.description, 1)
                if is_entry
                else Interpose(berth, stage.description)
            )
            self._engine.apply(self._now, put)
        return berth

    def _judge_leaving(self, stage: _Stage) -> None:
        """Sees that a description has gone out with its train."""
        if stage.train.is_lifted:
            return
        shown = self._shown(stage.description)
        move = stage.last_move
        went_to = move.to if isinstance(move, Stepped) else None
        if move is None or (went_to and stage.route.berths and not self._is_right(stage, went_to)):
            self._blame(stage)
        elif shown:
            rows = self._rows(shown.berth, "")
            words = f"{shown.berth} was not cleared out when its train had left"
            self._found(rows, words, stage.description)
        self._remove(stage.description)

    def _blame(self, stage: _Stage) -> None:
        """Puts a description that is not with its train down to the row that is most to blame."""
        move, route = stage.last_move, stage.route
        target = route.berths[-1] if route.berths else ""
        where = f"went to {target}" if target else "left the area"
        if not stage.source:
            where = f"was at {target}"
        if stage.overwritten_by:
            words = f"overwrote the train that {where}"
            self._found((stage.overwritten_by,), words, stage.description)
        elif move and move.row:
            did = f"stepped it to {move.to}" if isinstance(move, Stepped) else "cleared it out"
            self._found((move.row,), f"{did}, but the train {where}", stage.description)
        else:
            rows = self._rows(stage.source, target)
            what = "did not fire" if rows else "no row stepped it"
            words = f"{what} when a train at {stage.source} {where}, by route {route.name}"
            self._found(rows, words, stage.description)

    def _rows(self, source: str, target: str) -> tuple[int, ...]:
        """The lines of the rows that go between two berths. A blank target is a clear-out."""
        rows = (row for row in self._area.rows if row.moves and row.source == source)
        return tuple(dict.fromkeys(row.line for row in rows if row.target == target))

    def _is_right(self, stage: _Stage, berth: str) -> bool:
        return any(berth in self._railway.layout.places_of(each) for each in stage.route.berths)

    def _shown(self, description: str) -> Place | None:
        """Where a description is, unless it is only a copy or is shown as having left."""
        for berth in self._state.berths:
            for position, occupant in enumerate(self._state.approaching(berth), 1):
                is_there = not (occupant.copy or self._area.berths[berth].shows_departed)
                if is_there and occupant.description == description:
                    return Place(berth, position)
        return None

    def _remove(self, description: str) -> None:
        if place := self._shown(description):
            removal = Cancel(place.berth) if place.position == 1 else Unqueue(*place)
            self._engine.apply(self._now, removal)

    def _found(self, rows: tuple[int, ...], words: str, description: str) -> None:
        fault = RowFault(rows, words)
        self.trial.counts[fault] += 1
        self.trial.first_seen.setdefault(fault, (self._now, description))
