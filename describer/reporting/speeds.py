"""Measures a train's speed between two signals, claiming no more precision than its times have."""

import math
from collections.abc import Iterable, Iterator
from typing import Final

from describer.messages.records import Speed, Stepped
from describer.messages.state import AreaState
from stepping_tables.settings.outputs import SpeedSection

_MPH_PER_METRE_A_SECOND: Final = 1 / 0.44704
# How often relay inputs are usually scanned.
_FINE_TIMING_SECONDS: Final = 0.1


def speeds(step: Stepped, sections: Iterable[SpeedSection], state: AreaState) -> Iterator[Speed]:
    for section in sections if step.cause in ("table", "followed") else ():
        began = state.trails.get(step.train, {}).get(section.source)
        if (
            section.target != step.source
            or not began
            or not state.settings.get(f"speed {section.name}", section.on)
        ):
            continue
        whole_seconds = not (began.microsecond or step.time.microsecond)
        doubt = section.timing_seconds or (1 if whole_seconds else _FINE_TIMING_SECONDS)
        seconds = (step.time - began).total_seconds()
        if seconds <= doubt:
            continue  # it could have been going at any speed
        mph = section.metres / seconds * _MPH_PER_METRE_A_SECOND
        error = mph * doubt / (seconds - doubt)
        places = 0 if error >= 1 else 1
        yield Speed(
            step.time,
            step.area,
            step.description,
            step.train,
            section.name,
            round(mph, places),
            math.ceil(error * 10**places) / 10**places,
            seconds,
        )
