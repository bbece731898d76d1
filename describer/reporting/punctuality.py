"""Sums up reports: how punctual trains were, and where they lost time."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise
from statistics import fmean
from typing import Final

from describer.messages.records import Report

# One line of a table, by column.
Row = dict[str, object]

# The name of the group that a report counts towards, for each way of grouping.
_GROUP_NAMES: Final[dict[str, Callable[[Report], str]]] = {
    "train": lambda report: report.description,
    "class": lambda report: report.description[:1],
    "location": lambda report: _place(report),
}


def punctuality(reports: Iterable[Report], by: str) -> list[Row]:
    """How punctual trains were, with a row for each "train", "class" or "location".

    Each train counts once: at its last report, or by location at its last report there.
    """
    group_name = _GROUP_NAMES[by]
    groups = defaultdict(list)
    for journey in _journeys(reports):
        counted = _last_at_each_location(journey) if by == "location" else journey[-1:]
        for report in counted:
            groups[group_name(report)].append(_late_seconds(report))
    return [
        {
            by: name,
            "trains": len(lateness),
            "within_2_percent": _percent_within(2, lateness),
            "within_5_percent": _percent_within(5, lateness),
            "within_10_percent": _percent_within(10, lateness),
            "mean_late_seconds": round(fmean(max(late, 0) for late in lateness)),
            "worst_late_seconds": max(lateness),
        }
        for name, lateness in sorted(groups.items())
    ]


def time_lost(reports: Iterable[Report]) -> list[Row]:
    """The time lost and regained in each section and at each stop, the worst first."""
    # By the places at each end, how much later each train became.
    changes = defaultdict(list)
    for journey in _journeys(reports):
        for before, after in pairwise(journey):
            # An early train that waits for its time has lost nothing.
            change = max(_late_seconds(after), 0) - max(_late_seconds(before), 0)
            changes[_place(before), _place(after)].append(change)
    lost = {ends: sum(max(change, 0) for change in changes[ends]) for ends in changes}
    return [
        {
            "section": _section_name(*ends),
            "trains": len(changes[ends]),
            "lost_seconds": lost[ends],
            "regained_seconds": -sum(min(change, 0) for change in changes[ends]),
            "worst_seconds": max(changes[ends]),
        }
        for ends in sorted(changes, key=lambda ends: (-lost[ends], ends))
    ]


def _journeys(reports: Iterable[Report]) -> Iterable[list[Report]]:
    """The reports that have a lateness, grouped by area and working."""
    journeys = defaultdict(list)
    for report in reports:
        if report.late_seconds is not None:
            journeys[report.area, report.working].append(report)
    return journeys.values()


def _last_at_each_location(journey: list[Report]) -> list[Report]:
    return list({report.location: report for report in journey}.values())


def _percent_within(minutes: int, lateness: list[int]) -> int:
    """The share of trains that were no more than so many whole minutes late."""
    return round(100 * sum(late // 60 <= minutes for late in lateness) / len(lateness))


def _late_seconds(report: Report) -> int:
    return report.late_seconds or 0


def _place(report: Report) -> str:
    return report.name or report.location


def _section_name(start: str, end: str) -> str:
    return f"at {start}" if start == end else f"{start} to {end}"
