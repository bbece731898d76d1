"""Which workings are in an area's book, and how its places are joined to the timetable's."""

from datetime import timedelta

import msgspec
import pytest

from describer.messages.workings import CallEvent
from describer.timetable.book import Book, Places, books_for
from describer.timetable.schedules import EVERY_DAY, Location, Schedule, Stop
from stepping_tables.reporting_points import ReportingPoint
from tests.kit.timetabled import DAY, THROUGH, key, line, working

LOCATIONS = {
    "WSTBRY": Location("WSTBRY", "West"),
    "MIDFRD": Location("MIDFRD", "Midford", "12345"),
    "MIDFRDJ": Location("MIDFRDJ", "Midford Junction", "12345"),
    "AWAY": Location("AWAY", "Away", "99999"),
}
CODED = "from,to,location,event,timetable\n1,2,WEST,depart\n2,3,MID,arrive,12345/MDF\n3,,MID,depart"


def test_a_location_is_known_by_its_code_its_stanox_or_its_name():
    places = Places(line(points=CODED), LOCATIONS)
    assert places.codes_of("WEST") == {"WEST", "WSTBRY"}
    assert places.codes_of("MID") == {"MID", "12345", "MDF", "MIDFRD", "MIDFRDJ"}
    assert places.codes_of("AWAY") == {"AWAY"}
    assert places.all == places.codes_of("WEST") | places.codes_of("MID")


def test_the_place_of_an_entry_is_in_the_area_though_nothing_is_reported_there():
    places = Places(line('[[timetable.entries]]\nberth = 1\nat = "away"'), {})
    assert places.all == {"AWAY", "WEST", "MID", "EAST", "BRANCH"}


@pytest.mark.parametrize(
    ("times", "reportable"),
    [
        ("08:10-08:11", {"WEST": [3], "MID": [2, 3], "EAST": [2], "BRANCH": [3], "AWAY": []}),
        ("08:10", {"WEST": [3], "MID": [3], "EAST": [3], "BRANCH": [3], "AWAY": []}),
    ],
)
def test_a_stop_needs_a_point_of_its_own_kind_but_any_will_report_a_pass(times, reportable):
    places = Places(line(), {})
    for location, numbers in reportable.items():
        train = working("1A23", "NORTH 08:00", f"{location} {times}", "SOUTH 09:00")
        events = [event for event, _ in train.events() if places.can_report(train, event)]
        assert [event.number for event in events] == numbers, location


@pytest.mark.parametrize(
    ("location", "kind", "events"),
    [
        ("ORIGIN", "arrive", []),
        ("ORIGIN", "depart", [CallEvent(0, True)]),
        ("STOP", "arrive", [CallEvent(1, False)]),
        ("STOP", "depart", [CallEvent(1, True)]),
        ("PASSED", "arrive", [CallEvent(2, True)]),
        ("PASSED", "depart", [CallEvent(2, True)]),
        ("PASSED", "pass", [CallEvent(2, True)]),
        ("END", "arrive", [CallEvent(3, False)]),
        ("END", "depart", []),
        ("END", "pass", [CallEvent(3, False)]),
        ("AWAY", "pass", []),
    ],
)
def test_which_event_a_report_is(location, kind, events):
    train = working("1A23", "ORIGIN 08:00", "STOP 08:05-08:06", "PASSED 08:10", "END 08:15")
    point = ReportingPoint("B", "0001", "0002", location, kind)
    assert list(Places(line(), {}).events_at(train, point)) == events


def test_a_book_has_only_the_workings_that_touch_the_area():
    elsewhere = working("2B45", "NORTH 08:00", "SOUTH 09:00")
    book = Book(Places(line(), {}), [elsewhere, THROUGH])
    assert book.by_key == {key("1A23"): THROUGH}
    assert book.by_description == {"1A23": [THROUGH]}
    assert book.onward == {"WEST": {"MID", "EAST"}, "MID": {"EAST"}, "EAST": set()}


@pytest.mark.parametrize(
    ("calls", "descriptions"),
    [
        (["NORTH 08:00", "MID 08:10 becomes=2B02", "SOUTH 08:20 becomes=3C03"], {"1A01", "2B02"}),
        (["NORTH 08:00", "FAR 08:05 becomes=2B02", "MID 08:10 becomes=3C03"], {"2B02", "3C03"}),
        (["MID 08:00 becomes=2B02", "SOUTH 08:20"], {"2B02"}),
    ],
)
def test_a_working_is_indexed_by_the_descriptions_that_it_has_in_the_area(calls, descriptions):
    book = Book(Places(line(), {}), [working("1A01", *calls)])
    assert set(book.by_description) == descriptions


class DailyTrains:
    """A store in which one train runs every day from each of these locations."""

    def __init__(self, *origins):
        self.origins = origins
        self.days_read = []

    def schedules_on(self, day):
        self.days_read.append(day)
        for origin in self.origins:
            stops = msgspec.json.encode([Stop(origin, depart=60), Stop("AWAY", arrive=120)])
            dates = {"start": day, "end": day, "days": EVERY_DAY, "stp": "P", "zone": "UTC"}
            train = {"is_train": True, "description": "1A23", "category": "", "operator": ""}
            yield Schedule("typed", origin, form="json", stops=stops.decode(), **dates, **train)

    def associations_on(self, day):
        return []

    def locations(self):
        return LOCATIONS


def test_a_book_has_the_workings_of_yesterday_today_and_tomorrow():
    book = books_for(DailyTrains("WSTBRY", "NORTH"), [line()], DAY)["NT"]
    assert [(found.uid, found.day) for found in book.by_key.values()] == [
        ("WSTBRY", DAY + timedelta(days)) for days in (-1, 0, 1)
    ]


def test_no_schedules_are_read_for_areas_that_have_no_places():
    store = DailyTrains("WEST")
    assert books_for(store, [line(points="")], DAY)["NT"].by_key == {}
    assert store.days_read == []
