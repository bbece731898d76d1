"""Makes a run of looks from the past, for a page to play."""

from collections import deque
from datetime import datetime, timedelta
from typing import Final

from msgspec import Struct

from describer.messages.api_responses import HistoryPage
from describer.rendering.browser.looks import DrawnArea, Look

MOST_FRAMES: Final = 40


class Frame(Struct):
    """How the panel looked from a time on."""

    time: datetime
    look: Look


class Reel(Struct):
    """The frames of a short period. The next reel starts at `until`."""

    frames: list[Frame]
    until: datetime


def reel(
    drawn: DrawnArea, page: HistoryPage, start: datetime, every: timedelta, now: datetime
) -> Reel:
    """Looks at the past at even intervals from `start`, and keeps each look that is new.

    `page` has the state at `start`, and is used up. If nothing was recorded so early, the reel
    starts where the record does.
    """
    ahead = deque(page.changes)
    if page.time is None and ahead:
        start = ahead[0].time
    # A page has only so many changes, so nothing is known beyond its last.
    known_until = min(ahead[-1].time, now) if ahead else now
    until = max(start, min(known_until, start + every * (MOST_FRAMES - 1)))
    frames: list[Frame] = []
    for time in sorted({min(start + every * step, until) for step in range(MOST_FRAMES)}):
        while ahead and ahead[0].time <= time:
            for record in ahead.popleft().records:
                page.state.apply(record)
        look = drawn.look(page.state, time)
        if not frames or look != frames[-1].look:
            frames.append(Frame(time, look))
    return Reel(frames, until)
