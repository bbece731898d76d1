"""Starts and stops the feeds and outputs of the areas that are on load."""

from collections.abc import Sequence
from contextlib import AsyncExitStack
from typing import NamedTuple

from db.register import Register
from describer.service.leadership import Group
from describer.service.outputs.lifecycle import OutputTask, outputs_running
from describer.service.service import Service
from drivers.brokers.connecting import check_ready
from drivers.feeds.registry import check_feeds, sources_for, sources_running
from drivers.feeds.sources import Sink, Source, Tap
from stepping_tables.area import Area


def group_areas(areas: Sequence[Area]) -> list[Group]:
    """Groups the areas that share a port or a broker's session, and so must be on one node."""
    groups: dict[Group, set[object]] = {}  # the connections that each group uses
    for area in areas:
        own: set[object] = {feed.connection for feed in area.settings.feeds if feed.connection}
        sharing = [group for group, connections in groups.items() if connections & own]
        merged = (*(name for group in sharing for name in group), area.id)
        groups[merged] = own.union(*(groups.pop(group) for group in sharing))
    return list(groups)


def check_wiring(areas: Sequence[Area]) -> None:
    """Raises ValueError for a fault in a feed or output that no reconnecting would mend."""
    for area in areas:
        for output in area.settings.outputs.values():
            try:
                if output.broker:
                    check_ready(output.broker)
            except ValueError as error:
                raise ValueError(f"{area.id}'s output {output.name}: {error}") from None
    check_feeds(areas)


def wiring_differs(old: Area, new: Area) -> bool:
    """Whether an edit to an area means that its feeds and outputs must be started again."""
    return _wired_from(old) != _wired_from(new)


def _wired_from(area: Area) -> object:
    """All that an area's feeds and outputs are set up from."""
    settings = area.settings
    names = (area.inputs, area.bits, set(area.berths), settings.follows)
    return (
        settings.feeds,
        settings.outputs,
        settings.zone,
        names if settings.has_wired_feeds else None,
    )


class _WiredGroup(NamedTuple):
    """One group's running feeds and outputs. Closing `stack` stops them."""

    sources: list[Source]
    outputs: list[OutputTask]
    stack: AsyncExitStack


class Wiring:
    """The feeds and outputs that are running, by group of areas."""

    def __init__(self, service: Service, register: Register, sink: Sink) -> None:
        self._service = service
        self._register = register
        self._sink = sink
        self._wired: dict[Group, _WiredGroup] = {}

    def __contains__(self, group: Group) -> bool:
        return group in self._wired

    @property
    def groups(self) -> list[Group]:
        return list(self._wired)

    @property
    def sources(self) -> list[Source]:
        return [source for wired in self._wired.values() for source in wired.sources]

    @property
    def taps(self) -> list[Tap]:
        return [tap for source in self.sources for tap in source.taps]

    @property
    def outputs(self) -> list[OutputTask]:
        return [output for wired in self._wired.values() for output in wired.outputs]

    async def connect(self, group: Group) -> None:
        """Starts a group's outputs, and then its feeds."""
        areas = [self._service.definitions[name] for name in group]
        sources = sources_for(areas, self._sink)
        stack = AsyncExitStack()
        outputs = await stack.enter_async_context(
            outputs_running(self._service, self._register, areas)
        )
        stack.enter_context(sources_running(sources))
        self._wired[group] = _WiredGroup(sources, outputs, stack)

    def retry_refused(self, group: Group) -> None:
        """Has each of a group's feeds and outputs whose login was refused try once more."""
        wired = self._wired[group]
        for source in wired.sources:
            source.retries.is_refused = False
        for output in wired.outputs:
            if output.retries:
                output.retries.is_refused = False

    async def disconnect(self, group: Group) -> None:
        """Stops a group's feeds, and then its outputs."""
        await self._wired.pop(group).stack.aclose()
