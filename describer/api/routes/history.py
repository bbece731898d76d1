"""The routes that look into the past. They always need a sign-on or a token."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Final, TypeVar

from litestar import get
from litestar.datastructures import State
from litestar.exceptions import ValidationException
from litestar.params import FromPath, FromQuery, QueryParameter

from describer.api.access import needs
from describer.api.lanes import Readers
from describer.api.routes.areas import served_area, time_in
from describer.history.journal_reader import LONG_AGO, JournalReader
from describer.messages.api_responses import HistoryPage, LogLine, Occasion
from stepping_tables.area import Area
from stepping_tables.files.wall_clock import SkippedTimeError, moment_meant

_FAR_AHEAD: Final = datetime(9000, 1, 1, tzinfo=UTC)  # after any history

_Answer = TypeVar("_Answer")


async def read_history(state: State, ask: Callable[[JournalReader], _Answer]) -> _Answer:
    """Puts a question to the journal, on a thread of the lane for history."""
    readers: Readers = state.readers
    return await readers.history.run(lambda: ask(JournalReader(state.past)))


def moment_in(at: datetime, area: Area) -> datetime:
    """Turns `at` into UTC, or raises 400. A time with no offset is the area's own."""
    if not LONG_AGO.year <= at.year < _FAR_AHEAD.year:
        return LONG_AGO if at.year < LONG_AGO.year else _FAR_AHEAD
    try:
        return at.astimezone(UTC) if at.tzinfo else moment_meant([at], area.settings.zone)
    except SkippedTimeError as error:
        raise ValidationException(str(error)) from None


@get(
    "/areas/{area:str}/history",
    summary="The state at a past time, or after an entry, and the changes that followed",
    **needs("history"),
)
async def show_history(
    state: State,
    area: FromPath[str],
    at: FromQuery[datetime | None] = None,
    seq: Annotated[int | None, QueryParameter(ge=0, le=2**62)] = None,
) -> HistoryPage:
    definition = served_area(state, area).area
    moment = at and moment_in(at, definition)
    return await read_history(state, lambda reader: reader.page(definition.id, moment, seq))


@get(
    "/areas/{area:str}/log",
    summary="Alarms and signallers' commands, newest first",
    **needs("history"),
)
async def show_log(
    state: State,
    area: FromPath[str],
    search: Annotated[str, QueryParameter(max_length=200)] = "",
    limit: Annotated[int, QueryParameter(ge=1, le=5000)] = 200,
) -> list[LogLine]:
    name = served_area(state, area).area.id
    return await read_history(state, lambda reader: reader.log(name, search, limit))


@get(
    "/areas/{area:str}/explain",
    summary="Why a description moved, or did not",
    **needs("history"),
)
async def explain(
    state: State,
    area: FromPath[str],
    subject: Annotated[str, QueryParameter(name="query", max_length=64)],
    at: FromQuery[datetime | None] = None,
) -> list[Occasion]:
    served = served_area(state, area)
    now = max(time_in(state, area), served.durable.clock or LONG_AGO)
    moment = min(moment_in(at, served.area), now) if at else now
    return await read_history(state, lambda reader: reader.explain(served.area, subject, moment))


ROUTES: Final = [explain, show_history, show_log]
