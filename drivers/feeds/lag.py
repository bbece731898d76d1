"""Notices a feed that is sending faster than it can be stored."""

from collections.abc import Sequence
from statistics import median
from typing import Final

from drivers.feeds.sources import Heard

_SAMPLED_ONE_IN: Final = 16


class Lag:
    """Goes by how much older messages have become since the feed was last idle, and not by their
    age: each area's times come from a clock of its own, which may be far from ours."""

    def __init__(self) -> None:
        self._least_age: dict[str, float] = {}

    def caught_up(self) -> None:
        self._least_age.clear()

    def seconds(self, heard: Sequence[Heard], now_seconds: float) -> float:
        growths = []
        for each in heard[::_SAMPLED_ONE_IN]:
            if each.time:
                age = now_seconds - each.time.timestamp()
                least = min(age, self._least_age.get(each.area.id, age))
                self._least_age[each.area.id] = least
                growths.append(age - least)
        return median(growths or [0])
