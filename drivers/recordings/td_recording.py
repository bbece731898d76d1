"""Reads a recording of Network Rail's TD feed."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from drivers.network_rail.loose_messages import LooseMessageReader
from drivers.network_rail.messages import Damage, MessageReader
from drivers.network_rail.translation import Translation
from drivers.recordings.events import Event, RecordingReport
from stepping_tables.area import Area

# Events are yielded in batches of this many. Replay is a fifth quicker when reading and the engine
# each run for a while than when they alternate for every message.
_BATCH_SIZE: Final = 256


class TdRecording:
    """Turns the messages of one recording into events. Its files share the signalling bytes."""

    def __init__(self, areas: Sequence[Area], report: RecordingReport) -> None:
        self._translation = Translation(areas)
        self._translation.passed_over = report.passed_over
        self._report = report

    def read(
        self, reader: MessageReader | LooseMessageReader, chunks: Iterable[str]
    ) -> Iterator[Event]:
        """Yields the events of one file. A damaged message is skipped with a warning."""
        report, translation = self._report, self._translation

        def skip(cause: str) -> None:
            report.passed_over["damaged"] += 1
            report.warning(
                reader.line, f"damaged message skipped (near number {reader.count}): {cause}"
            )

        batch: list[Event] = []
        for message in reader.read(chunks):
            report.messages += 1
            if type(message) is Damage:
                skip(message.cause)
                continue
            try:
                event = translation.translate(message)
            except ValueError as error:
                skip(str(error))
                continue
            if event is not None:
                batch.append(event)
                if len(batch) == _BATCH_SIZE:
                    yield from batch
                    batch.clear()
        yield from batch
