"""GTFS feeds."""

import pytest

from describer import AreaError
from describer.offline.timetable_import import ImportOptions, import_files
from tests.kit.timetables import MONDAY, zipped

GTFS = {
    "feed/agency_txt": "\ufeffagency_name, agency_timezone\nCoast,America/Los_Angeles",
    "feed/routes_txt": "route_id,route_type\nR,2\nB,3",
    "feed/stops_txt": "stop_id,stop_name,parent_station,platform_code\n"
    "S,South,,\nS1,,S,1\nN,North,,",
    "feed/trips_txt": "route_id,service_id,trip_id,trip_short_name\nR,X,97-B.1,101\nB,X,bus,9",
    "feed/calendar_dates_txt": "service_id,date,exception_type\nX,20260308,1",
    "feed/stop_times_txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "97-B.1,25:43:00,25:43:00,N,10\nbus,1:00:00,1:00:00,N,1\n97-B.1,1:00:00,1:00:00,S1,9",
}


def test_gtfs_counts_from_noon_less_twelve_hours(shelf):
    assert shelf.load(zipped(**GTFS)).skipped["trips that are not by rail"] == 1
    assert shelf.times("2026-03-08") == ["08T01:00:00-07:00", "09T01:43:00-07:00"]
    first = shelf.on("2026-03-08")[0].calls[0]
    assert (first.name, first.platform, shelf.descriptions("2026-03-08")) == ("South", "1", ["101"])
    shelf.load(zipped(**GTFS), describe_by_trip_id=True)
    assert shelf.descriptions("2026-03-08") == ["97-B"]


def test_gtfs_calendars_frequencies_and_mistakes(shelf):
    more = {
        "feed/calendar_txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
        "start_date,end_date\nX,1,1,1,1,1,0,0,20260101,20260227",
        "feed/calendar_dates_txt": "service_id,date,exception_type\nX,20260308,1\nX,20260105,2",
        "feed/frequencies_txt": "trip_id,start_time,end_time,headway_secs\n"
        "97-B.1,6:00:00,7:00:00,1800",
    }
    shelf.load(zipped(**GTFS | more))
    assert [len(shelf.on(day)) for day in ("2026-01-05", "2026-01-06", MONDAY, "2026-03-08")] == [
        0,
        2,
        0,
        2,
    ]
    with pytest.raises(AreaError, match=r"routes\.txt, line 2: there is no 'route_type'"):
        shelf.load(zipped(**GTFS | {"feed/routes_txt": "route_id\nR"}))


@pytest.mark.parametrize(
    ("route_type", "is_kept"),
    [(0, True), (1, True), (109, True), (900, True), (4, False), (200, False), (700, False)],
)
def test_rail_metro_and_tram_trips_are_kept(shelf, route_type, is_kept):
    shelf.load(zipped(**GTFS | {"feed/routes_txt": f"route_id,route_type\nR,{route_type}"}))
    assert shelf.descriptions("2026-03-08") == (["101"] if is_kept else [])


def test_a_feed_replaces_the_last_from_the_same_agency_only(shelf):
    def feed(agency, trip):
        changed = {"feed/agency_txt": f"agency_name,agency_timezone\n{agency},UTC"}
        files = {name: text.replace("97-B", trip) for name, text in (GTFS | changed).items()}
        return zipped(**files)

    shelf.load(feed("Coast", "A"), feed("Hills", "B"), feed("Coast", "C"), describe_by_trip_id=True)
    assert shelf.descriptions("2026-03-08") == ["B", "C"]


def test_a_feed_in_a_folder(shelf, tmp_path):
    (tmp_path / "feed").mkdir()
    for name, text in GTFS.items():
        (tmp_path / name.replace("_txt", ".txt")).write_text(text, encoding="utf-8")
    import_files(shelf.store, [tmp_path / "feed"], ImportOptions())
    assert shelf.descriptions("2026-03-08") == ["101"]
