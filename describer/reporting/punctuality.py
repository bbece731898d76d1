"""Sums up reports: how punctual trains were, and where they lost time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from statistics import fmean
from typing import Final

from describer.messages.records import Report

ON_TIME_SECONDS: Final = 180

Row = dict[str, object]


def _journeys(reports: Iterable[Report]) -> Iterable[list[Report]]:
    journeys = defaultdict(list)
    for report in reports:
        if report.late_seconds is not None:
            journeys[report.area, report.working].append(report)
    return journeys.values()


def _late(report: Report) -> int:
    return report.late_seconds or 0


def _summed(groups: dict[str, list[Report]], heading: str) -> Iterator[Row]:
    for name, reports in sorted(groups.items()):
        late = [_late(report) for report in reports]

        def share(limit: int, late: list[int] = late) -> int:
            return round(100 * sum(each < limit for each in late) / len(late))

        yield {
            heading: name,
            "trains": len(late),
            "within_2_percent": share(ON_TIME_SECONDS),
            "within_5_percent": share(360),
            "within_10_percent": share(660),
            "mean_late_seconds": round(fmean(max(each, 0) for each in late)),
            "worst_late_seconds": max(late),
        }


def punctuality(reports: Iterable[Report], by: str) -> Iterator[Row]:
    """Each train counts once: at its last report, or by location at its last report there."""
    key: Callable[[Report], str] = {
        "train": lambda report: report.description,
        "class": lambda report: report.description[:1],
        "location": lambda report: report.name or report.location,
    }[by]
    groups = defaultdict(list)
    for journey in _journeys(reports):
        lasts = (
            {report.location: report for report in journey}.values()
            if by == "location"
            else journey[-1:]
        )
        for report in lasts:
            groups[key(report)].append(report)
    return _summed(groups, by)


def time_lost(reports: Iterable[Report]) -> list[Row]:
    """By section and by stop, the worst first."""
    changes = defaultdict(list)
    for before, after in (pair for journey in _journeys(reports) for pair in pairwise(journey)):
        # An early train that waits for its time has lost nothing.
        lost = max(_late(after), 0) - max(_late(before), 0)
        changes[before.name or before.location, after.name or after.location].append(lost)
    ranked = sorted(
        changes.items(), key=lambda item: (-sum(max(each, 0) for each in item[1]), item[0])
    )
    return [
        {
            "section": f"at {start}" if start == end else f"{start} to {end}",
            "trains": len(lost),
            "lost_seconds": sum(max(each, 0) for each in lost),
            "regained_seconds": -sum(min(each, 0) for each in lost),
            "worst_seconds": max(lost),
        }
        for (start, end), lost in ranked
    ]
