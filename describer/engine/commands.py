"""Carries out a signaller's commands, or says why not. A refused command changes nothing."""

from typing import Literal, assert_never

from describer.engine.alarms import Alarms
from describer.engine.berths import QUEUE_LIMIT, Berths, fields_of
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.notes import take_note
from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.record_text import both_descriptions, ordinal
from describer.messages.records import Occupant
from stepping_tables.findings import suggestion
from stepping_tables.names import MARKER


class _RefusalError(Exception):
    def __init__(
        self, reason: str, code: Literal["no-such-berth", "conflict"] = "conflict"
    ) -> None:
        self.reason = reason
        self.code = code


class CommandHandler:
    def __init__(
        self, ledger: EngineContext, placing: Berths, alarms: Alarms, transmitting: OutboundLinks
    ) -> None:
        self._transmitting = transmitting
        self._cause: Literal["signaller", "timetable"] = "signaller"
        self._ledger = ledger
        self._state = ledger.state
        self._placing = placing
        self._alarms = alarms

    def obey(
        self, command: c.Command, cause: Literal["signaller", "timetable"] = "signaller"
    ) -> None:
        self._cause = cause
        try:
            self._dispatch(command)
        except _RefusalError as refusal:
            if cause == "signaller":  # the timetable looks to see what came of its commands
                ledger = self._ledger
                ledger.write(r.Refused(ledger.now, ledger.id, refusal.code, refusal.reason))

    def _dispatch(self, command: c.Command) -> None:
        if isinstance(command, c.Acknowledge):
            self._alarms.acknowledge(command.alarms)
            return
        if isinstance(command, c.WriteNote | c.RemoveNote):
            take_note(self._ledger, command)
            return
        if isinstance(command, c.TimetableCommand):
            raise _RefusalError("this area has no reporting points, and so no timetable")
        if isinstance(command, c.Transmit):
            self._transmit(command)
            return
        berth = command.berth
        # A berth that has gone from the table can still be emptied and released.
        if berth not in self._state.berths and berth not in self._state.held:
            self._require_berth(berth)
        position = command.position if isinstance(command, c.Unqueue | c.Reorder) else 1
        self._require_unchanged(berth, position, command.expect)
        match command:
            case c.Interpose():
                self._require_berth(berth)
                self._placing.interpose(berth, command.description, self._cause)
            case c.Cancel():
                if berth in self._state.berths:
                    self._placing.cancel(berth, self._cause)
            case c.Hold() | c.Release():
                self._hold(berth, isinstance(command, c.Hold))
            case c.Move():
                occupant = self._occupant(berth)
                self._require_empty(command.to)
                self._placing.step(berth, command.to, occupant, "signaller")
            case c.Queue():
                self._queue(command)
            case c.Unqueue():
                self._occupant(berth, position)
                self._placing.remove(berth, position, self._cause)
            case c.Reorder():
                self._reorder(berth, position, command.to_position)
            case c.Attach():
                self._attach(command)
            case c.Detach():
                self._detach(command)
            case c.Restore():
                self._restore(berth, command.occupant, command.position)
            case _:
                assert_never(command)

    def _hold(self, berth: str, hold: bool) -> None:
        if hold != (berth in self._state.held):
            ledger = self._ledger
            ledger.write((r.Held if hold else r.Released)(ledger.now, ledger.id, berth))
            self._placing.stir(berth)

    def _queue(self, command: c.Queue) -> None:
        berth = command.berth
        if self._placing.berth(berth).role != "entry":
            raise _RefusalError(f"{berth} is not an entry berth, so it has no queue")
        if berth in self._state.berths:
            self._join_queue(berth, self._ledger.new_train(command.description), command.position)
        else:
            self._placing.interpose(berth, command.description, self._cause)

    def _join_queue(self, berth: str, occupant: Occupant, position: int | None) -> None:
        last = len(self._state.approaching(berth)) + 1
        if last > QUEUE_LIMIT:
            raise _RefusalError(f"{QUEUE_LIMIT} trains are already waiting at {berth}")
        position = min(position or last, last)
        self._require_not_held(berth, position)
        self._placing.queue(berth, occupant)
        self._reorder(berth, last, position)

    def _restore(self, berth: str, occupant: Occupant, position: int) -> None:
        ledger = self._ledger
        self._require_berth(berth)
        present = self._state.berths.get(berth)
        renaming = present is not None and present.train == occupant.train
        if occupant.attached and occupant.attached.train == occupant.train:
            raise _RefusalError(f"{occupant.description} cannot be attached to itself")
        for each in occupant.trains:
            if not 0 < each.train <= self._state.last_train:
                raise _RefusalError(f"there has been no train numbered {each.train}")
            place = None if occupant.copy else self._state.place_of(each.train)
            if place and not (renaming and place == (berth, 1)):
                raise _RefusalError(f"that train is now in {place[0]}")
        if (
            present
            and renaming
            and (present.attached, present.copy) != (occupant.attached, occupant.copy)
        ):
            raise _RefusalError(f"{berth} has changed: it now holds {both_descriptions(present)}")
        if present and not renaming and self._placing.berth(berth).role == "entry":
            self._join_queue(berth, occupant, position)
        else:
            if not renaming:
                self._require_empty(berth)
            replaced = both_descriptions(present) if present else None
            fields = fields_of(occupant)
            ledger.write(
                r.Interposed(ledger.now, ledger.id, berth, "undo", None, replaced, **fields)
            )
            self._placing.stir(berth)
        if present and renaming:
            self._placing.forget_marker(present, f"described as {occupant.description}")
        if occupant.description == MARKER and not occupant.copy:
            self._placing.raise_not_described(berth, occupant)

    def _transmit(self, command: c.Transmit) -> None:
        ledger, link, berth = self._ledger, command.link, command.berth
        boundaries = ledger.area.boundaries
        if link not in boundaries:
            raise _RefusalError(f"{ledger.id} has no link {link}{suggestion(link, boundaries)}")
        targets = boundaries[link].targets
        if not command.to and len(targets) != 1:
            raise _RefusalError(f"say which of the neighbour's berths, as in {link}:0101")
        if boundaries[link].link.satellite and command.to not in (None, *targets):
            raise _RefusalError(f"{link} is a satellite, and has no berth {command.to}")
        if berth:
            self._require_unchanged(berth, 1, command.expect)
        occupant = self._occupant(berth) if berth else ledger.new_train(command.description or "")
        if self._transmitting.has_offered(link, occupant.train):
            raise _RefusalError(f"{occupant.description} has already been sent to {link}")
        self._transmitting.send(link, command.to or targets[0], occupant, "manual", berth)

    def _reorder(self, berth: str, position: int, to_position: int) -> None:
        ledger = self._ledger
        fields = fields_of(self._occupant(berth, position))
        self._occupant(berth, to_position)
        if position != to_position:
            self._require_not_held(berth, min(position, to_position))
            ledger.write(r.Reordered(ledger.now, ledger.id, berth, position, to_position, **fields))
            self._placing.stir(berth)

    def _attach(self, command: c.Attach) -> None:
        ledger = self._ledger
        berth, source = command.berth, command.source
        first = self._single_train(berth)
        if source:
            second = self._single_train(source)
            if second.train == first.train:
                raise _RefusalError(f"{first.description} cannot be attached to itself")
            self._placing.stir(source)
        else:
            second = ledger.new_train(command.description or "")
        ledger.write(r.Attached(ledger.now, ledger.id, berth, source, **fields_of(second)))
        self._placing.forget_marker(second, f"attached to {first.description}")

    def _detach(self, command: c.Detach) -> None:
        ledger = self._ledger
        berth, to = command.berth, command.to
        pair = self._occupant(berth)
        if pair.attached is None:
            raise _RefusalError(f"nothing is attached to {pair.description} in {berth}")
        if command.description in (None, pair.attached.description):
            leaver = Occupant(pair.attached.description, pair.attached.train, pair.copy)
        elif command.description == pair.description:
            leaver = Occupant(pair.description, pair.train, pair.copy)
        else:
            raise _RefusalError(f"{command.description} is not in {berth}")
        if to:
            self._require_empty(to)
            self._placing.stir(to)
        ledger.write(r.Detached(ledger.now, ledger.id, berth, to, **fields_of(leaver)))
        if not to:
            self._placing.forget_marker(leaver, "the marker was cancelled")

    def _at(self, berth: str, position: int) -> Occupant | None:
        trains = self._state.approaching(berth)
        return trains[position - 1] if 0 < position <= len(trains) else None

    def _occupant(self, berth: str, position: int = 1) -> Occupant:
        if occupant := self._at(berth, position):
            return occupant
        raise _RefusalError(f"{_place(berth, position)} is empty")

    def _single_train(self, berth: str) -> Occupant:
        occupant = self._occupant(berth)
        if occupant.attached:
            raise _RefusalError(f"{berth} already holds two descriptions")
        if occupant.copy:
            raise _RefusalError(f"{berth} holds only a copy of {occupant.description}")
        return occupant

    def _require_berth(self, berth: str) -> None:
        area = self._ledger.area
        if not area.has_berth(berth):
            reason = f"{area.id} has no berth {berth}{suggestion(berth, area.berths)}"
            raise _RefusalError(reason, "no-such-berth")

    def _require_empty(self, berth: str) -> None:
        self._require_berth(berth)
        if occupant := self._state.berths.get(berth):
            raise _RefusalError(f"{berth} already holds {occupant.description}")

    def _require_not_held(self, berth: str, position: int) -> None:
        if position == 1 and berth in self._state.held:
            raise _RefusalError(f"{berth} is held: release it to change which train is first")

    def _require_unchanged(self, berth: str, position: int, expect: c.Expectation | None) -> None:
        if expect is None:
            return
        occupant = self._at(berth, position)
        place = _place(berth, position)
        if occupant is None:
            if expect.description is not None:
                raise _RefusalError(f"{place} has changed: {expect.description} is no longer there")
        elif occupant.description != expect.description:
            raise _RefusalError(f"{place} has changed: it now holds {occupant.description}")
        elif expect.train not in (None, occupant.train):
            raise _RefusalError(f"{place} has changed: it now holds another {occupant.description}")


def _place(berth: str, position: int) -> str:
    return berth if position == 1 else f"the {ordinal(position)} place at {berth}"
