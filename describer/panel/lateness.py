"""The bands of lateness that trains are coloured by."""

from typing import Final

# The minutes at which each `late_` band starts, from the mildest.
LATE_MINUTES: Final = (3, 10, 20, 60)
LATE_BANDS: Final = tuple(f"late_{minutes}" for minutes in LATE_MINUTES)
BANDS: Final = ("early", "on_time", *LATE_BANDS)


def is_on_time(late_seconds: int) -> bool:
    """True within two whole minutes either way."""
    return abs(late_seconds) < LATE_MINUTES[0] * 60


def lateness_band(late_seconds: int | None) -> str:
    """One of the `BANDS`, or nothing if the lateness is not known."""
    if late_seconds is None:
        return ""
    if is_on_time(late_seconds):
        return "on_time"
    reached = sum(late_seconds >= minutes * 60 for minutes in LATE_MINUTES)
    return LATE_BANDS[reached - 1] if reached else "early"
