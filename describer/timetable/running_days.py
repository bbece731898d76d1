"""The days on which a schedule runs, as the bits of one number, so that two compare at once."""

from datetime import date
from functools import lru_cache
from typing import Final

# Days outside these are not counted. The first is a Monday.
_FIRST: Final = date(1990, 1, 1)
_LAST: Final = date(2099, 12, 31)


@lru_cache(maxsize=4096)
def running_days(start: date, end: date, days: str, exceptions: str = "") -> int:
    """Returns a bit for each day on which it runs. The arguments are as in `Schedule`."""
    usual_dates, *listed = exceptions.split() or [f"{start}/{end}"]
    first, last = map(date.fromisoformat, usual_dates.split("/"))
    weeks = (min(last, _LAST) - _FIRST).days // 7 + 1
    bits = int(days[::-1] * weeks or "0", 2) & _between(first, last)
    for exception in listed:
        day = date.fromisoformat(exception[1:])
        bit = _between(day, day)
        bits = bits | bit if exception.startswith("+") else bits & ~bit
    return bits & _between(start, end)


def _between(first: date, last: date) -> int:
    first, last = max(first, _FIRST), min(last, _LAST)
    if last < first:
        return 0
    return ((2 << (last - first).days) - 1) << (first - _FIRST).days
