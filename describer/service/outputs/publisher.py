"""Publishes an area's moves to a broker in Network Rail's JSON: from the journal, and in order."""

import asyncio
from contextlib import closing
from itertools import islice
from time import monotonic
from typing import Final

import msgspec

from db.database import StorageError
from db.register import Position, Register
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts
from describer.messages.records import Report
from describer.messages.state import AreaState
from describer.service.outputs.delivery import output_works
from describer.service.service import Service
from drivers.brokers.connecting import connect
from drivers.brokers.session import Session
from drivers.network_rail.publishing import heartbeat, messages_for, whole_picture
from drivers.retries import Retries, reason_for
from stepping_tables.settings.outputs import Output

HEARTBEAT_SECONDS: Final = 10

_POLL_SECONDS: Final = 0.05
_ENTRIES_AT_ONCE: Final = 200

# A publisher's cursor is the last entry that it sent, and one of these marks. A new output owes
# the broker the whole picture of the berths.
_PICTURE_SENT: Final = 0
_PICTURE_OWED: Final = 1
_NO_CURSOR: Final = (0, 0)


class Publisher:
    """Keeps a broker up to date with one area, and raises an alarm while it cannot."""

    def __init__(self, service: Service, register: Register, area: str, output: Output) -> None:
        self._service = service
        self._register = register
        self._area = area
        self._output = output
        self._seq_at_start = service.areas[area].seq
        self._failing = False
        self.retries = Retries()

    async def run(self) -> None:
        """Connects and publishes, and tries again after each failure as `retries` allows."""
        assert self._output.broker is not None
        while True:
            began = monotonic()
            try:
                cursor = await asyncio.to_thread(self._cursor)
                with closing(await asyncio.to_thread(connect, self._output.broker)) as session:
                    await self._keep_up(session, cursor)
            except (OSError, ValueError, StorageError) as error:
                wait_seconds = self.retries.failed(error, monotonic() - began)
                if self.retries.is_refused or not self._failing:
                    self._raise_alarm(error)
                # Whatever follows a refusal is news, for its alarm says that we have stopped.
                self._failing = not self.retries.is_refused
                await asyncio.sleep(wait_seconds)
                while self.retries.is_refused:
                    await asyncio.sleep(_POLL_SECONDS)

    def _raise_alarm(self, error: Exception) -> None:
        name, broker = self._output.name, self._output.broker
        message = f"Moves are waiting for the output {name}: {broker}: {reason_for(error)}"
        self._service.notify(self._area, AlarmStarts(AlarmKind.OUTPUT_FAILED, name, message))

    def _cursor(self) -> Position:
        """Reads the output's cursor. A new output is given one, at the entry where it started."""
        cursor = self._register.cursor(self._area, self._output.name)
        if cursor == _NO_CURSOR:
            cursor = self._seq_at_start, _PICTURE_OWED
            self._register.move_cursor(self._area, self._output.name, cursor)
        return cursor

    async def _keep_up(self, session: Session, cursor: Position) -> None:
        """Publishes each new entry, and heartbeats between them, until the session fails."""
        service, area = self._service, self._area
        seq, mark = cursor
        recovered = await asyncio.to_thread(self._register.journal.recover, area, seq)
        state = recovered.memory.state
        if mark != _PICTURE_SENT:
            time = recovered.memory.clock or service.time_in(area)
            if picture := whole_picture(area, time, state):
                await asyncio.to_thread(self._publish, session, picture, seq)
        heartbeat_due = 0.0
        has_published = False
        while True:
            if not service.is_serving(area):
                await asyncio.sleep(_POLL_SECONDS)
            elif service.areas[area].seq > seq:
                seq = await asyncio.to_thread(self._publish_after, session, seq, state)
            elif monotonic() >= heartbeat_due:
                heartbeat_due = monotonic() + HEARTBEAT_SECONDS
                beat = heartbeat(area, service.time_in(area))
                await asyncio.to_thread(self._publish, session, [beat], seq)
                if not has_published:  # a broker may take our login, and then refuse our messages
                    has_published, self._failing = True, False
                    service.notify(area, output_works(self._output.name))
            else:
                session.receive(0)  # raises if the broker has gone
                await asyncio.sleep(_POLL_SECONDS)

    def _publish(self, session: Session, messages: object, seq: int) -> None:
        """Sends a frame, with the number of the last entry that it takes account of."""
        session.publish(self._output.topic, msgspec.json.encode(messages), serial=str(seq))

    def _publish_after(self, session: Session, seq: int, state: AreaState) -> int:
        """Publishes a batch of the entries after `seq`, and gives the number of the last.

        Each entry makes one frame, so that one sent again after a crash is known as a repeat.
        """
        output = self._output
        entries = self._register.journal.entries(self._area, seq, page=_ENTRIES_AT_ONCE)
        for entry in islice(entries, _ENTRIES_AT_ONCE):
            if not self._service.is_serving(self._area):
                break
            if moves := [move for record in entry.records for move in messages_for(record, state)]:
                self._publish(session, moves, entry.seq)
            for record in entry.records:
                if isinstance(record, Report) and output.name in record.outputs:
                    session.publish(output.report_topic, msgspec.json.encode(record))
            seq = entry.seq
        self._register.move_cursor(self._area, output.name, (seq, _PICTURE_SENT))
        return seq
