"""Publishes an area's moves to a broker in Network Rail's JSON: from the journal, and in order."""

import asyncio
from contextlib import closing
from itertools import islice
from time import monotonic
from typing import Final

import msgspec

from db.database import StorageError
from db.register import Register
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.messages.records import Report
from describer.messages.state import AreaState
from describer.service.service import Service
from drivers.brokers import Session, connect
from drivers.network_rail.publishing import heartbeat, messages_for, whole_picture
from stepping_tables.settings.outputs import Output

HEARTBEAT_SECONDS: Final = 10

_POLL_SECONDS: Final = 0.05
_LONGEST_RETRY_SECONDS: Final = 10
_ENTRIES_AT_ONCE: Final = 200


class Publisher:
    def __init__(self, service: Service, register: Register, area: str, output: Output) -> None:
        self._service, self._register, self._area, self._output = service, register, area, output
        self._began_at = service.areas[area].seq
        self._failing = False

    async def run(self) -> None:
        assert self._output.broker is not None
        name, wait = self._output.name, 0.5
        while True:
            try:
                seq = await asyncio.to_thread(self._place)
                with closing(await asyncio.to_thread(connect, self._output.broker)) as session:
                    self._failing, wait = False, 0.5
                    self._service.tell(
                        self._area, AlarmEnds(AlarmKind.OUTPUT_FAILED, name, "it is working")
                    )
                    await self._keep_up(session, seq)
            except (OSError, ValueError, StorageError) as error:
                if not self._failing:
                    self._failing = True
                    message = (
                        f"Moves are waiting for the output {name}: {self._output.broker}: {error}"
                    )
                    self._service.tell(
                        self._area, AlarmStarts(AlarmKind.OUTPUT_FAILED, name, message)
                    )
                await asyncio.sleep(wait)
                wait = min(wait * 2, _LONGEST_RETRY_SECONDS)

    def _place(self) -> tuple[int, int]:
        """A new output starts from now. The second number is 1 until it has sent the berths."""
        if (place := self._register.cursor(self._area, self._output.name)) == (0, 0):
            self._register.move_cursor(self._area, self._output.name, place := (self._began_at, 1))
        return place

    async def _keep_up(self, session: Session, place: tuple[int, int]) -> None:
        (seq, is_new), area = place, self._area
        memory = (await asyncio.to_thread(self._register.journal.recover, area, seq)).memory
        if is_new and (
            picture := whole_picture(
                area, memory.clock or self._service.time_in(area), memory.state
            )
        ):
            await asyncio.to_thread(
                session.publish, self._output.topic, msgspec.json.encode(picture)
            )
        beat_at = 0.0
        while True:
            if not self._service.is_serving(area):
                await asyncio.sleep(_POLL_SECONDS)
            elif self._service.areas[area].seq > seq:
                seq = await asyncio.to_thread(self._publish_after, session, seq, memory.state)
            elif monotonic() >= beat_at:
                beat_at = monotonic() + HEARTBEAT_SECONDS
                beat = msgspec.json.encode([heartbeat(area, self._service.time_in(area))])
                await asyncio.to_thread(session.publish, self._output.topic, beat)
            else:
                session.receive(0)  # raises if the broker has gone
                await asyncio.sleep(_POLL_SECONDS)

    def _publish_after(self, session: Session, seq: int, state: AreaState) -> int:
        """One frame for each entry, so that one sent again after a crash is known as a repeat."""
        output = self._output
        for entry in islice(
            self._register.journal.entries(self._area, seq, page=_ENTRIES_AT_ONCE), _ENTRIES_AT_ONCE
        ):
            if not self._service.is_serving(self._area):
                break
            if moves := [each for record in entry.records for each in messages_for(record, state)]:
                session.publish(output.topic, msgspec.json.encode(moves))
            for record in entry.records:
                if isinstance(record, Report) and output.name in record.outputs:
                    session.publish(output.report_topic, msgspec.json.encode(record))
            seq = entry.seq
        self._register.move_cursor(self._area, output.name, (seq, 0))
        return seq
