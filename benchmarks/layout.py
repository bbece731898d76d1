"""Times the laying out of a panel, for followed areas and tables of two sizes.

Usage: python -m benchmarks.layout
"""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from time import process_time

from stepping_tables.auto_layout.layout import lay_out
from stepping_tables.auto_layout.survey import Step, Survey
from stepping_tables.berths import Berth

ROUNDS = 5
BERTHS = 500
# A station has this many berths in each direction, and plain line as many again and two more.
PLATFORMS = 4


def journeys(berths: int) -> Iterator[list[str]]:
    """Every way through a double line with stations, where any train can use any platform."""
    for station in range(berths // (4 * PLATFORMS + 4)):
        first = 20 * station
        down = [f"{first + n:04}" for n in range(1, 2 * PLATFORMS + 5, 2)]
        up = [f"{first + n:04}" for n in range(2 * PLATFORMS + 4, 0, -2)]
        yield from (down, up)
        for platform in range(2 * PLATFORMS):
            yield [down[-1], f"P{station}.{platform}", f"{first + 21:04}"]
            yield [f"{first + 22:04}", f"P{station}.{platform}", up[0]]


def survey_of(berths: int, *, has_table: bool) -> Survey:
    pairs = [pair for journey in journeys(berths) for pair in pairwise(journey)]
    steps = [
        Step(source, target, tracks=(f"T{source}{_side(target)}",), routes=(f"R{number}",))
        if has_table
        else Step(source, target, times_seen=10)
        for number, (source, target) in enumerate(pairs)
    ]
    return Survey({name: Berth(name) for pair in pairs for name in pair}, steps)


def _side(target: str) -> str:
    """Tells apart the first tracks at the two ends of a platform."""
    return "" if target.startswith("P") else "UD"[int(target) % 2]


def seconds_for(survey: Survey) -> float:
    began = process_time()
    if len({window.berth for window in lay_out(survey).diagram.windows}) != len(survey.berths):
        raise SystemExit("a berth was left out")
    return process_time() - began


def main() -> None:
    for what, has_table in (("followed", False), ("a table", True)):
        surveys = [survey_of(berths, has_table=has_table) for berths in (BERTHS, 4 * BERTHS)]
        rounds = [[seconds_for(survey) for survey in surveys] for _ in range(ROUNDS)]
        small, large = map(median, zip(*rounds, strict=True))
        print(
            f"{what}, {len(surveys[0].berths)} berths and {len(surveys[0].steps)} steps: "
            f"{small:.2f} s; four times as many take {large / small:.1f} times as long"
        )


if __name__ == "__main__":
    main()
