"""The routes that look into the past. They always need a sign-on or a token."""

from datetime import UTC, datetime
from typing import Annotated, Final

from litestar import get
from litestar.datastructures import State
from litestar.params import FromPath, FromQuery, QueryParameter

from describer.app.history import History
from describer.app.http.access import needs
from describer.app.http.areas import served_area
from describer.messages.stream import HistoryPage, LogLine


@get(
    "/areas/{area:str}/history",
    summary="The state at a past time, or after an entry, and the changes that followed",
    **needs("history"),
    sync_to_thread=True,
)
def show_history(
    state: State,
    area: FromPath[str],
    at: FromQuery[datetime | None] = None,
    seq: Annotated[int | None, QueryParameter(ge=0, le=2**62)] = None,
) -> HistoryPage:
    definition = served_area(state, area).area
    if at and at.tzinfo is None:
        at = at.replace(tzinfo=definition.settings.zone)
    at = at and max(at, datetime(1900, 1, 1, tzinfo=UTC))
    return History(state.past).page(definition.id, at, seq)


@get(
    "/areas/{area:str}/log",
    summary="Alarms and signallers' commands, newest first",
    **needs("history"),
    sync_to_thread=True,
)
def show_log(
    state: State,
    area: FromPath[str],
    search: Annotated[str, QueryParameter(max_length=200)] = "",
    limit: Annotated[int, QueryParameter(ge=1, le=5000)] = 200,
) -> list[LogLine]:
    return History(state.past).log(served_area(state, area).area.id, search, limit)


ROUTES: Final = [show_history, show_log]
