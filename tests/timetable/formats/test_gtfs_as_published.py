"""GTFS feeds with gaps and faults, and as spreadsheets save them."""

import random
from contextlib import suppress

import pytest

from describer import AreaError
from tests.kit.timetables import gtfs, gtfs_files, zipped

TRIP = "101 Red 10:00 A B C D"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def with_calls(*rows):
    return gtfs(TRIP, stop_times_txt=CALLS + "\n".join(f"T0,{row}" for row in rows))


def changed(name, old, new):
    files = gtfs_files(TRIP, "102 Red 11:00 D C B A")
    assert old in files[name]
    return zipped(**files | {name: files[name].replace(old, new, 1)})


def clock_times(shelf):
    return list(dict.fromkeys(time[3:11] for time in shelf.times()))


def warnings(summary):
    return "\n".join(finding.cause for finding in summary.findings)


@pytest.mark.parametrize(
    ("distances", "expected"),
    [
        (("", "", "", ""), ["10:10:00", "10:20:00"]),
        (("2", "3", "11", "12"), ["10:03:00", "10:27:00"]),
        (("0", "", "9", "10"), ["10:10:00", "10:20:00"]),
        (("0", "7", "3", "10"), ["10:10:00", "10:20:00"]),
        (("0", "0", "0", "0"), ["10:10:00", "10:20:00"]),
    ],
)
def test_a_call_with_no_time_is_timed_between_its_neighbours(shelf, distances, expected):
    rows = ("9:50,10:00,A,1", ",,B,2", ",,C,3", "10:30,10:45,D,4")
    shelf.load(with_calls(*(f"{row},{far}" for row, far in zip(rows, distances, strict=True))))
    assert clock_times(shelf) == ["10:00:00", *expected, "10:30:00"]


def test_times_that_start_again_at_midnight(shelf):
    summary = shelf.load(with_calls(",11:50 PM,A,1", ",,B,2", "0:10,,C,3"))
    assert (shelf.times()[1][:8], shelf.times()[-1][:8]) == ("03T00:00", "03T00:10")
    assert summary.findings == []


def test_calls_in_any_order_give_the_same_trains(shelf):
    files = gtfs_files(*(f"{n} Red 1{n}:00 A B C D E F G H I J K L" for n in range(5)))
    shelf.load(zipped(**files))
    in_order = shelf.on()
    headings, *rows = files["stop_times_txt"].splitlines()
    random.Random(1).shuffle(rows)
    assert shelf.load(zipped(**files | {"stop_times_txt": "\n".join([headings, *rows])})).loaded
    assert shelf.on() == in_order
    assert [call.location for call in in_order[0].calls] == [*"ABCDEFGHIJKL"]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: "sep=;\nOur feed;;\n" + text.replace(",", ";").replace("\n", ";;\r\n"),
        lambda text: text.replace("20260101", "2026-01-01").replace("20261231", "31/12/2026"),
        lambda text: text.replace(",2\n", ",2.0\n").replace(
            "1,1,1,1,1,1,1", ",".join(["TRUE"] * 7)
        ),
        lambda text: text.replace("5E10", "5.00E+10").replace("14:00:00", "2:00:00 PM"),
    ],
)
def test_files_that_a_spreadsheet_has_saved(shelf, saved):
    files = gtfs_files("5E10 Red 14:00 A B C")
    summary = shelf.load(zipped(**{name: saved(text) for name, text in files.items()}))
    assert (shelf.descriptions(), summary.findings) == (["5E10"], [])
    assert clock_times(shelf) == ["14:00:00", "14:10:00", "14:20:00"]


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("stop_times_txt", "T0,10:10", "0,10:10", "line 3 ('0'): skipped calls whose trip is not"),
        ("stop_times_txt", "10:00:00,10:00:00", ",", "line 2 ('T0'): skipped calls with no time"),
        ("stop_times_txt", ",B,", ",Z,", "line 3 ('Z'): calls at a stop that is not in stops.txt"),
        ("stop_times_txt", ",B,", ",,", "line 3: skipped calls with no stop_id"),
        ("stop_times_txt", ",B,1", ",B,0", "with the stop_sequence of another"),
        ("stop_times_txt", "10:10:00,10:10:00,B,1", "10:00:00,10:00:00,A,0", "given twice"),
        ("stop_times_txt", "10:10:00,10:10:00", "9:10:00,9:10:00", "times go backwards"),
        ("trips_txt", "Red,S,T1", "Rde,S,T1", "line 3 ('Rde'): skipped trips whose route is not"),
        ("trips_txt", "S,T1", "X,T1", "line 3 ('X'): skipped trips with no calendar"),
        ("trips_txt", "T1", "T0", "line 3 ('T0'): skipped trips whose id a later one has too"),
        ("stops_txt", "B,B", "B,Bay, North", "stops.txt, line 3: rows with more cells"),
        ("stops_txt", "B,B", "A,B", "stops with the id of another"),
        ("calendar_txt", "20261231", "20251231", "end before they start"),
        (
            "calendar_txt",
            "1,1,1,1,1,1,1",
            ",,,,,,",
            "line 2 ('S') and 1 more: trips whose calendar",
        ),
        ("routes_txt", ",2", ",3", "no rail trip"),
    ],
)
def test_a_fault_is_warned_of_with_its_line(shelf, name, old, new, said):
    assert said in warnings(shelf.load(changed(name, old, new)))


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("calendar_txt", "S,1", "S,2", "calendar.txt, line 2: monday must be 1 or 0"),
        ("calendar_txt", "20260101", "01/02/2026", "line 2: .* say which with --dates"),
        ("stops_txt", "B,B", 'B,"B', "stops.txt, line 3: a quotation mark is not closed"),
        ("stop_times_txt", "10:10:00", "0.42", "line 3: '0.42' is not a time such as"),
        ("stop_times_txt", "B,1", "B,x", "line 3: stop_sequence must be a whole number"),
        ("trips_txt", "trip_id", "trip", "trips.txt: there is no column trip_id"),
        ("agency_txt", "UTC", "Europe/Londn", "did you mean Europe/London"),
    ],
)
def test_what_cannot_be_read_is_refused(shelf, name, old, new, said):
    with pytest.raises(AreaError, match=said):
        shelf.load(changed(name, old, new))


def test_frequencies_pass_midnight_and_have_a_limit(shelf):
    shelf.load(gtfs(TRIP, frequencies_txt=FREQUENCIES + "T0,23:00:00,01:00:00,3600"))
    assert [working.uid for working in shelf.on()] == ["T0@230000", "T0@240000"]
    most = gtfs(TRIP, frequencies_txt=FREQUENCIES + "T0,00:00:00,00:33:20,1")
    assert shelf.load(most).loaded["schedules"] == 2000
    with pytest.raises(AreaError, match="line 2: it repeats a trip over 2,000 times"):
        shelf.load(gtfs(TRIP, frequencies_txt=FREQUENCIES + "T0,00:00:00,00:33:21,1"))


@pytest.mark.parametrize(
    ("trains", "said"),
    [
        (["SLOW 08:00", "SLOW 18:00"], "2 of 2 trains share a description, such as 'SLOW'"),
        (["SLOW 08:00", "SLOW 08:30", "FAST 09:00"], "import it with --trip-ids"),
        (["Coast_Flyer 08:00", "7 09:00"], "1 of 2 trains have a description that cannot be keyed"),
        (["7 08:00", "7 08:31", "8 08:00"], ""),
        (["7 08:00", "7 08:00", *(f"{n} 08:00" for n in range(10, 28))], ""),
        (["7 08:00"], ""),
    ],
)
def test_descriptions_that_do_not_tell_trains_apart(shelf, trains, said):
    found = warnings(shelf.load(gtfs(*(train.replace(" ", " Red ") + " A B" for train in trains))))
    assert (said in found, bool(found)) == (True, bool(said))


def test_the_advice_on_descriptions_is_one_that_would_work(shelf):
    def feed(*names):
        files = gtfs_files(*(f"{name} Red 08:00 A B" for name in names))
        return zipped(
            **{name: text.replace("T0", "X_0").replace("T1", "X_1") for name, text in files.items()}
        )

    assert "as its trip_short_name" in warnings(shelf.load(feed("-", "-")))
    assert "without --trip-ids" in warnings(shelf.load(feed("1", "2"), describe_by_trip_id=True))


def test_a_guess_at_the_encoding_names_the_file(shelf):
    feed = gtfs("1 Red 10:00 A B", stops_txt="stop_id,stop_name\nA,Řež\nB,Most".encode("cp1250"))
    assert "stops.txt, line 2: not UTF-8" in warnings(shelf.load(feed))
    assert shelf.load(feed, encoding="cp1250").findings == []
    assert shelf.on()[0].calls[0].name == "Řež"


def test_a_damaged_feed_is_loaded_or_refused(shelf):
    chance = random.Random(7)
    sound = gtfs_files(TRIP, frequencies_txt=FREQUENCIES + "T0,10:00:00,11:00:00,1800")
    junk = ["", ",", "\n", '"', "\0", "-1", "9" * 30, "99991231", "²", ";", "999:00", "/"]
    loaded = 0
    for _ in range(150):
        text = sound[name := chance.choice(sorted(sound))]
        at = chance.randrange(len(text))
        text = text[:at] + chance.choice(junk) + text[at + chance.randrange(9) :]
        with suppress(AreaError):
            shelf.load(zipped(**sound | {name: text}))
            assert all(len(working.calls) > 1 for working in shelf.on())
            loaded += 1
    assert 10 < loaded < 140
