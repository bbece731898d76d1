"""Answers an interrogation at the control unit, and points at what it finds."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from textual.app import App

from describer.client.address import ServiceError
from describer.client.api import Client
from tui.controllers.presenter import DataSources, Presenter
from tui.model.area_view import AreaView
from tui.model.command_sender import Reply
from tui.model.interrogation import answer, names_a_berth, neighbours_answer, sightings
from tui.model.selection import POINTING_SECONDS


class Interrogator:
    """Looks in the area shown, then in the service's other areas, and then beyond the links."""

    def __init__(
        self,
        app: App[None],
        presenter: Presenter,
        sources: DataSources,
        say: Callable[[Reply], None],
    ) -> None:
        self._app = app
        self._presenter = presenter
        self._views = sources.live.views
        self._client = sources.client
        self._say = say

    def interrogate(self, query: str) -> None:
        """Answers for a berth or a description, changing area if it is found only in another."""
        presenter = self._presenter
        if (view := presenter.view) is None:
            return
        found = sightings(query, view, self._views.values())
        if found and found[0].area != presenter.area:
            presenter.show_area(found[0].area)
        self._say(Reply(answer(query, found, presenter.area or "")))
        self._point_at(query, presenter.view or view)
        may_be_beyond = view.plan.links and not names_a_berth(query, view)
        if self._client and may_be_beyond and not presenter.is_replaying:
            self._app.run_worker(self._ask_neighbours(self._client, view.plan.id, query))

    def _point_at(self, query: str, view: AreaView) -> None:
        presenter = self._presenter
        presenter.selection.point_at(query)
        if places := presenter.selection.found(view):
            presenter.show_train_in(places[0])
            self._app.call_after_refresh(presenter.railway.reveal, places[0])
        presenter.redraw()
        self._app.set_timer(POINTING_SECONDS, presenter.redraw_soon)  # to take the marks off

    async def _ask_neighbours(self, client: Client, area: str, query: str) -> None:
        with suppress(ServiceError):  # the title bar says when the service is lost
            answers = await asyncio.to_thread(client.ask_neighbours, area, query)
            if words := neighbours_answer(answers, self._views):
                self._say(Reply(f"Beyond the boundary: {words}"))
