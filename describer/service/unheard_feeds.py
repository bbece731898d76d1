"""Finds the feeds that are up, but have heard nothing that their area names.

Such a feed looks healthy, and steps nothing. `describer status` says so at once, and the watchdog
raises an alarm when the feed has had long enough.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from time import monotonic
from typing import Final, NamedTuple

from describer.service.service import Service
from drivers.feeds.sources import Source, nothing_heard

_POSTED_CAUSE: Final = "The program may be using other names, or posting to the wrong area."


class UnheardFeed(NamedTuple):
    """One feed of one area, with what to tell the user about it."""

    area: str
    feed: str
    warning: Callable[[], str]  # it is put into words only if someone is to be told
    is_overdue: bool


def unheard_feeds(service: Service, sources: Iterable[Source]) -> Iterator[UnheardFeed]:
    now = monotonic()
    for source in sources:
        for tap in source.taps:
            if (since := tap.unheard_since) is not None:
                warning = partial(source.unheard_warning, tap)
                is_overdue = now - since > source.patience_seconds
                for area in service.fed_with(tap.area.id):
                    yield UnheardFeed(area, tap.feed.name, warning, is_overdue)
    for area, served in service.areas.items():
        for posted in served.posted:
            if (since := posted.unheard_since) is not None:
                warning = partial(nothing_heard, posted.name, served.unnamed_inputs, _POSTED_CAUSE)
                yield UnheardFeed(area, posted.name, warning, now - since > Source.patience_seconds)
