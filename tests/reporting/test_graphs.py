"""The train graph: its line, the spacing of its places, and its paths."""

from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.messages.records import Alarm, Note
from describer.reporting.graphs import train_graph
from tests.kit.timetabled import clock, report

PERIOD = clock("08:00"), clock("09:00")


def journey(train, direction="down", **times):
    return [report(time, place, train=train, direction=direction) for place, time in times.items()]


def graph(reports, distances=None, via=()):
    return train_graph("Today", PERIOD, reports, [], distances or {}, via)


def places(*arguments, **options):
    return [(place.name, place.position) for place in graph(*arguments, **options).places]


def test_a_graph_has_booked_beside_actual_with_alarms_and_notes():
    reports = [report("08:05", "WEST", late=60), report("08:10", "MID", late=0, name="Midford")]
    reports.append(report("08:15", "EAST", working=reports[0].working))
    alarm = Alarm(clock("08:06"), "NT", 1, "overdue", "warning", None, "It is overdue", "1", 1)
    note = Note(clock("08:07"), "NT", 1, "Flood", "At the bridge", 0, 0)
    actual = [(clock("08:05"), 0), (clock("08:10"), 0.5), (clock("08:15"), 1)]
    assert train_graph("Today", PERIOD, reports, [alarm, note], {}) == Graph(
        "Today",
        *PERIOD,
        [GraphPlace("WEST", 0), GraphPlace("Midford", 0.5), GraphPlace("EAST", 1)],
        [GraphPath("1A23", "down", actual, [(clock("08:04"), 0), (clock("08:10"), 0.5)])],
        [GraphMark(alarm.time, "warning", "It is overdue"), GraphMark(note.time, "note", "Flood")],
    )


def test_with_no_reports_or_only_one_place():
    assert graph([]) == Graph("Today", *PERIOD, [], [], [])
    assert places(journey(1, MID="08:00")) == [("MID", 0)]


def trains(*ways):
    """A train for each way, such as "ABC", at a place each minute. Lower case is an up train."""
    return [
        report(f"08:{minute:02}", place.upper(), train=train, direction=direction)
        for train, way in enumerate(ways, 1)
        for direction in ["up" if way.islower() else "down"]
        for minute, place in enumerate(way)
    ]


def routes(reports, **options):
    by_route = groupby(graph(reports, **options).places, lambda place: place.route)
    return ["".join(place.name for place in on_route) for _, on_route in by_route]


@pytest.mark.parametrize(
    ("ways", "expected"),
    [
        # A terminus, and a branch that has more places but fewer trains.
        (["AJT", "AJT", "tja", "AJFQ"], ["AJT", "JFQ"]),
        (["AJT", "AJT", "BJT"], ["AJT", "BJ"]),
        # No train runs the whole line.
        (["ABC", "CDE", "fe"], ["ABCDEF"]),
        # Places at which only some trains are reported.
        (["AD", "AD", "ABD", "BCD"], ["ABCD"]),
        (["AMJ", "AMJ", "AMS", "SJ"], ["AMSJ"]),
        # Two ways between the same places, two lines that cross, and a triangle.
        (["ABD", "ABD", "ACD"], ["ABD", "ACD"]),
        (["AXB", "AXB", "CXD"], ["AXB", "CXD"]),
        (["AJB", "AJB", "AJC", "BJC"], ["AJB", "JC"]),
        # There and back, round a circle, and lines that never meet.
        (["ABCBA"], ["ABC"]),
        (["ABCABCA"], ["ABC"]),
        (["ABC", "XY", "Z"], ["ABC", "XY", "Z"]),
        # Up and down need not be given rightly.
        (["ABC", "DCB"], ["ABCD"]),
    ],
)
def test_the_busiest_route_is_first_and_the_others_follow_it(ways, expected):
    assert routes(trains(*ways)) == expected


def test_a_train_that_takes_a_branch_carries_on_from_the_junction_there():
    shown = graph(trains("AJT", "AJT", "AJF"))
    at = [place.position for place in shown.places]
    assert at == sorted(set(at))
    assert [path.actual for path in shown.paths[2:]] == [
        [(clock("08:00"), at[0]), (clock("08:01"), at[1])],
        [(clock("08:01"), at[3]), (clock("08:02"), at[4])],
    ]


@given(st.lists(st.text("ABCDEFG", min_size=1, max_size=7), max_size=7), st.booleans())
def test_however_trains_ran_every_report_is_drawn_at_its_own_place(ways, has_distances):
    reports = trains(*ways)
    shown = graph(reports, dict.fromkeys("ABCDEFG", 1) if has_distances else {})
    names = {place.position: place.name for place in shown.places}
    assert len(names) == len(shown.places)
    assert all(0 <= position <= 1 for position in names)
    drawn = {(time, names[position]) for path in shown.paths for time, position in path.actual}
    assert drawn == {(each.time, each.location) for each in reports}


def test_the_line_runs_the_down_way():
    reports = journey(1, "up", C="08:00") + journey(1, None, B="08:01", A="08:02")
    assert [name for name, _ in places(reports)] == ["A", "B", "C"]


def test_the_line_may_be_given_by_codes_or_names_and_trains_off_it_are_left_out():
    reports = [*journey(1, A="08:00", B="08:01"), report("08:02", "C", name="Castle")]
    shown = graph(reports + journey(2, X="08:00"), via=["CASTLE", "B"])
    assert [place.name for place in shown.places] == ["Castle", "B"]
    assert [path.actual for path in shown.paths] == [[(clock("08:01"), 1), (clock("08:02"), 0)]]


def test_a_path_is_labelled_as_the_train_came_on_to_the_line():
    reports = [
        report("08:00", "A", "1A23", late=0, working="W", direction="up"),
        report("08:01", "B", "2B45", late=0, working="W"),
    ]
    assert [(path.description, path.direction) for path in graph(reports).paths] == [("1A23", "up")]


def test_a_train_that_turns_round_makes_two_paths():
    reports = [report("08:00", "A", "2A01"), report("08:10", "A", "2A02")]
    assert [path.description for path in graph(reports).paths] == ["2A01", "2A02"]


@pytest.mark.parametrize(
    ("distances", "via", "expected"),
    [
        ({"A": 14, "B": 13, "C": 10}, [], [("C", 0), ("B", 0.75), ("A", 1)]),
        ({"A": 14, "B": 13, "C": 10}, ["A", "B", "C"], [("A", 0), ("B", 0.25), ("C", 1)]),
        ({"A": 14, "B": 13}, [], [("A", 0), ("B", 0.5), ("C", 1)]),
    ],
)
def test_places_are_spaced_by_distance_if_all_have_one(distances, via, expected):
    assert places(journey(1, A="08:00", B="08:01", C="08:02"), distances, via) == expected


def test_otherwise_they_are_spaced_by_the_median_running_time_in_either_direction():
    reports = journey(1, A="08:00", B="08:01", C="08:04") + journey(2, B="08:00", A="08:02")
    reports += journey(3, A="08:00", B="08:30")
    assert places(reports) == [("A", 0), ("B", 0.4), ("C", 1)]


def test_a_section_takes_at_least_30_seconds_and_two_minutes_if_no_train_ran_it():
    reports = journey(1, A="08:00", B="08:00:01")
    assert places(reports, via=["A", "B", "C"]) == [("A", 0), ("B", 0.2), ("C", 1)]
