"""The bands of lateness that trains are coloured by."""

from typing import Final

# The minutes at which each `late_` band starts, from the mildest.
LATE_MINUTES: Final = (3, 10, 20, 60)


def is_on_time(late_seconds: int) -> bool:
    """True within two whole minutes either way."""
    return abs(late_seconds) < LATE_MINUTES[0] * 60


def lateness_band(late_seconds: int | None) -> str:
    """`early`, `on_time`, `late_3` and so on. It is empty if the lateness is not known."""
    if late_seconds is None:
        return ""
    if is_on_time(late_seconds):
        return "on_time"
    reached = [minutes for minutes in LATE_MINUTES if late_seconds >= minutes * 60]
    return f"late_{reached[-1]}" if reached else "early"
