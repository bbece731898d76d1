"""Notices a feed that is sending faster than it can be stored."""

from collections.abc import Sequence
from statistics import median
from typing import Final

from drivers.feeds.sources import Heard

_SAMPLED_ONE_IN: Final = 16


class Lag:
    """Measures how far behind a feed we are.

    It goes by how much older messages have become since the feed was last idle, and not by their
    age: each area's times come from a clock of its own, which may be far from ours.
    """

    def __init__(self) -> None:
        self._least_age: dict[str, float] = {}  # by area, in seconds

    def caught_up(self) -> None:
        """Notes that the feed is idle, so that measuring starts afresh."""
        self._least_age.clear()

    def seconds(self, batch: Sequence[Heard], now_seconds: float) -> float:
        """The lag of a batch: the median over a sample of its messages."""
        lags = []
        for heard in batch[::_SAMPLED_ONE_IN]:
            if heard.time:
                age = now_seconds - heard.time.timestamp()
                least = min(age, self._least_age.get(heard.area.id, age))
                self._least_age[heard.area.id] = least
                lags.append(age - least)
        return median(lags or [0])
