"""Measures a train's speed between two signals, claiming no more precision than its times have."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Final

from describer.messages.records import Speed, Stepped
from describer.messages.state import AreaState
from describer.reporting.live_settings import is_switched_on
from stepping_tables.settings.outputs import SpeedSection

_MPH_PER_METRE_A_SECOND: Final = 1 / 0.44704
# How often relay inputs are usually scanned.
_FINE_TIMING_SECONDS: Final = 0.1


def speeds(step: Stepped, sections: Iterable[SpeedSection], state: AreaState) -> Iterator[Speed]:
    """The train's speed over each section that this step ends."""
    if step.cause not in ("table", "followed"):
        return  # a ripple or a move by hand does not say when the train passed the signal
    for section in sections:
        if section.target != step.source or not is_switched_on(section, state):
            continue
        began = state.trails.get(step.train, {}).get(section.source)
        if began and (speed := _measure(section, began, step)):
            yield speed


def _measure(section: SpeedSection, began: datetime, step: Stepped) -> Speed | None:
    """The speed with its possible error, in whole mph if that is 1 or more and else in tenths."""
    whole_seconds = not (began.microsecond or step.time.microsecond)
    timing_error = section.timing_seconds or (1 if whole_seconds else _FINE_TIMING_SECONDS)
    seconds = (step.time - began).total_seconds()
    if seconds <= timing_error:
        return None  # it could have been going at any speed
    mph = section.metres / seconds * _MPH_PER_METRE_A_SECOND
    mph_error = mph * timing_error / (seconds - timing_error)
    decimals = 0 if mph_error >= 1 else 1
    return Speed(
        time=step.time,
        area=step.area,
        description=step.description,
        train=step.train,
        section=section.name,
        mph=round(mph, decimals),
        plus_or_minus=math.ceil(mph_error * 10**decimals) / 10**decimals,
        seconds=seconds,
    )
