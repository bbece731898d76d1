"""Carries out a signaller's commands, or says why not. A refused command changes nothing."""

from typing import Literal, assert_never

from describer.engine.alarms import Alarms
from describer.engine.berths import QUEUE_LIMIT, Berths, fields_of
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.notes import take_note
from describer.engine.refusal import RefusalError, require_berth
from describer.engine.tracking.recover_command import RecoverCommands
from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.record_text import both_descriptions, ordinal
from describer.messages.records import Occupant
from describer.messages.state import Place
from stepping_tables.findings import suggestion
from stepping_tables.names import MARKER


class CommandHandler:
    """Checks each command against the state, and then carries it out or refuses it."""

    def __init__(
        self,
        context: EngineContext,
        berths: Berths,
        alarms: Alarms,
        outbound: OutboundLinks,
        recover: RecoverCommands,
    ) -> None:
        self._recover = recover
        self._outbound = outbound
        self._cause: Literal["signaller", "timetable"] = "signaller"
        self._context = context
        self._state = context.state
        self._berths = berths
        self._alarms = alarms

    def obey(self, command: c.Command, cause: Literal["signaller", "timetable"]) -> None:
        """Carries out a command. Only a signaller's is answered with a `Refused` record."""
        self._cause = cause
        try:
            self._dispatch(command)
        except RefusalError as refusal:
            if cause == "signaller":  # the timetable looks to see what came of its commands
                context = self._context
                context.write(r.Refused(context.now, context.area_id, refusal.code, refusal.reason))

    def _dispatch(self, command: c.Command) -> None:
        if isinstance(command, c.Acknowledge):
            self._alarms.acknowledge(command.alarms, command.counts)
        elif isinstance(command, c.WriteNote | c.RemoveNote):
            take_note(self._context, command)
        elif isinstance(command, c.TimetableCommand):
            # Where there is a timetable, its `Reporter` takes these and the engine never sees them.
            raise RefusalError("this area has no reporting points, and so no timetable")
        elif isinstance(command, c.DoubtCommand):
            self._recover.obey(command)
        elif isinstance(command, c.Transmit):
            self._transmit(command)
        else:
            self._change_berth(command)

    def _change_berth(self, command: c.BerthChange) -> None:
        berth = command.berth
        # A berth that has gone from the table can still be emptied and released.
        if berth not in self._state.berths and not self._state.is_held(berth):
            require_berth(self._context.area, berth)
        position = command.position if isinstance(command, c.Unqueue | c.Reorder) else 1
        self._require_unchanged(berth, position, command.expect)
        match command:
            case c.Interpose():
                require_berth(self._context.area, berth)
                if not self._recover.recover_by_interposing(berth, command.description):
                    self._berths.interpose(berth, command.description, self._cause)
            case c.Cancel():
                if berth in self._state.berths:
                    self._berths.cancel(berth, self._cause)
            case c.Hold() | c.Release():
                self._berths.set_hold(berth, isinstance(command, c.Hold))
            case c.Move():
                occupant = self._occupant(berth)
                self._require_empty(command.to)
                self._berths.step(berth, command.to, occupant, "signaller")
            case c.Queue():
                self._queue(command)
            case c.Unqueue():
                self._occupant(berth, position)
                self._berths.remove(berth, position, self._cause)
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

    def _queue(self, command: c.Queue) -> None:
        berth = command.berth
        if not self._berths.is_entry(berth):
            raise RefusalError(f"{berth} is not an entry berth, so it has no queue")
        if berth in self._state.berths:
            self._join_queue(berth, self._context.new_train(command.description), command.position)
        else:
            self._berths.interpose(berth, command.description, self._cause)

    def _join_queue(self, berth: str, occupant: Occupant, position: int | None) -> None:
        """Queues a train at a position, or last. It joins the end, and is then moved up."""
        last = len(self._state.approaching(berth)) + 1
        if last > QUEUE_LIMIT:
            raise RefusalError(f"{QUEUE_LIMIT} trains are already waiting at {berth}")
        position = min(position or last, last)
        self._require_not_held(berth, position)
        self._berths.queue(berth, occupant)
        self._reorder(berth, last, position)

    def _restore(self, berth: str, occupant: Occupant, position: int) -> None:
        """Undoes a cancel or a renaming, giving the train back its own number."""
        require_berth(self._context.area, berth)
        present = self._state.berths.get(berth)
        renamed = present if present and present.train == occupant.train else None
        self._require_restorable(berth, occupant, renamed)
        if renamed:
            self._berths.show(berth, occupant, "undo")
            self._berths.clear_not_described(renamed, f"described as {occupant.description}")
        elif present and self._berths.is_entry(berth):
            self._join_queue(berth, occupant, position)
        else:
            self._require_empty(berth)
            self._berths.show(berth, occupant, "undo")
        if occupant.description == MARKER and not occupant.copy:
            self._berths.raise_not_described(berth, occupant)

    def _require_restorable(self, berth: str, occupant: Occupant, renamed: Occupant | None) -> None:
        """Refuses to restore a train that never was, or one that would then be in two places."""
        if occupant.attached and occupant.attached.train == occupant.train:
            raise RefusalError(f"{occupant.description} cannot be attached to itself")
        for train in occupant.numbers:
            if not 0 < train <= self._state.last_train:
                raise RefusalError(f"there has been no train numbered {train}")
            place = None if occupant.copy else self._state.place_of(train)
            if place and not (renamed and place == Place(berth)):
                raise RefusalError(f"that train is now in {place.berth}")
        if renamed and (renamed.attached, renamed.copy) != (occupant.attached, occupant.copy):
            raise RefusalError(f"{berth} has changed: it now holds {both_descriptions(renamed)}")

    def _transmit(self, command: c.Transmit) -> None:
        context, link, berth = self._context, command.link, command.berth
        boundaries = context.area.boundaries
        if link not in boundaries:
            raise RefusalError(
                f"{context.area_id} has no link {link}{suggestion(link, boundaries)}"
            )
        targets = boundaries[link].targets
        if not command.to and len(targets) != 1:
            raise RefusalError(f"say which of the neighbour's berths, as in {link}:0101")
        if boundaries[link].link.satellite and command.to not in (None, *targets):
            raise RefusalError(f"{link} is a satellite, and has no berth {command.to}")
        if berth:
            self._require_unchanged(berth, 1, command.expect)
        occupant = self._occupant(berth) if berth else context.new_train(command.description or "")
        offer = self._state.link(link).offers.get(occupant.train)
        if offer and not self._state.link(link).is_undelivered(offer):
            raise RefusalError(f"{occupant.description} has already been sent to {link}")
        self._outbound.send(link, command.to or targets[0], occupant, "manual", berth)

    def _reorder(self, berth: str, position: int, to_position: int) -> None:
        context = self._context
        fields = fields_of(self._occupant(berth, position))
        self._occupant(berth, to_position)
        if position != to_position:
            self._require_not_held(berth, min(position, to_position))
            context.write(
                r.Reordered(context.now, context.area_id, berth, position, to_position, **fields)
            )
            self._berths.mark_changed(berth)

    def _attach(self, command: c.Attach) -> None:
        context = self._context
        berth, source = command.berth, command.source
        first = self._single_train(berth)
        if source:
            second = self._single_train(source)
            if second.train == first.train:
                raise RefusalError(f"{first.description} cannot be attached to itself")
            self._berths.mark_changed(source)
        else:
            second = context.new_train(command.description or "")
        context.write(r.Attached(context.now, context.area_id, berth, source, **fields_of(second)))
        self._berths.clear_not_described(second, f"attached to {first.description}")

    def _detach(self, command: c.Detach) -> None:
        context = self._context
        berth, to = command.berth, command.to
        pair = self._occupant(berth)
        if pair.attached is None:
            raise RefusalError(f"nothing is attached to {pair.description} in {berth}")
        if command.description in (None, pair.attached.description):
            leaver = Occupant(pair.attached.description, pair.attached.train, pair.copy)
        elif command.description == pair.description:
            leaver = Occupant(pair.description, pair.train, pair.copy)
        else:
            raise RefusalError(f"{command.description} is not in {berth}")
        if to:
            self._require_empty(to)
            self._berths.mark_changed(to)
        context.write(r.Detached(context.now, context.area_id, berth, to, **fields_of(leaver)))
        self._berths.mark_changed(berth)
        if not to:
            self._berths.clear_not_described(leaver, "the marker was cancelled")
            if leaver.train == pair.train and not pair.copy:
                self._outbound.hand_over(leaver.train, self._state.berths[berth])

    def _at(self, berth: str, position: int) -> Occupant | None:
        trains = self._state.approaching(berth)
        return trains[position - 1] if 0 < position <= len(trains) else None

    def _occupant(self, berth: str, position: int = 1) -> Occupant:
        """The train at a place. The command is refused if there is none."""
        if occupant := self._at(berth, position):
            return occupant
        raise RefusalError(f"{_place_name(berth, position)} is empty")

    def _single_train(self, berth: str) -> Occupant:
        """The train in a berth. The command is refused if it is a pair or a copy."""
        occupant = self._occupant(berth)
        if occupant.attached:
            raise RefusalError(f"{berth} already holds two descriptions")
        if occupant.copy:
            raise RefusalError(f"{berth} holds only a copy of {occupant.description}")
        return occupant

    def _require_empty(self, berth: str) -> None:
        require_berth(self._context.area, berth)
        if occupant := self._state.berths.get(berth):
            raise RefusalError(f"{berth} already holds {occupant.description}")

    def _require_not_held(self, berth: str, position: int) -> None:
        if self._state.is_held(berth, position):
            raise RefusalError(f"{berth} is held: release it to change which train is first")

    def _require_unchanged(self, berth: str, position: int, expect: c.Expectation | None) -> None:
        """Refuses the command if the place no longer holds what its sender saw there."""
        if expect is None:
            return
        occupant = self._at(berth, position)
        place = _place_name(berth, position)
        if occupant is None:
            if expect.description is not None:
                raise RefusalError(f"{place} has changed: {expect.description} is no longer there")
        elif occupant.description != expect.description:
            raise RefusalError(f"{place} has changed: it now holds {occupant.description}")
        elif expect.train not in (None, occupant.train):
            raise RefusalError(f"{place} has changed: it now holds another {occupant.description}")


def _place_name(berth: str, position: int) -> str:
    return berth if position == 1 else f"the {ordinal(position)} place at {berth}"
