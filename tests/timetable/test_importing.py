"""Each format, and each of its traps."""

import gzip
import io
import json
import zipfile
from contextlib import closing
from datetime import date, time

import openpyxl
import pytest

from db.timetables import Timetables
from describer import AreaError, load_area
from describer.offline.timetable_import import ImportOptions, import_files
from describer.timetable.days import workings_on
from describer.timetable.typed_times import typed_days, typed_time
from tests.kit.areas import write_area
from tests.kit.timetables import association, basic, cif, header, journey, record, train

MONDAY = "2026-03-02"


class Shelf:
    def __init__(self, store, folder):
        self.store, self.folder = store, folder

    def load(self, *contents, name="file", **options):
        paths = [self.folder / f"{name}{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return import_files(self.store, paths, ImportOptions(**options))[-1]

    def on(self, day=MONDAY):
        return workings_on(self.store, date.fromisoformat(day))

    def descriptions(self, day=MONDAY):
        return sorted(working.description for working in self.on(day))

    def times(self, day=MONDAY):
        [working] = self.on(day)
        return [moment.isoformat()[8:] for _, moment in working.events()]


@pytest.fixture
def shelf(tmp_path):
    with closing(Timetables(str(tmp_path / "d.db"))) as store:
        yield Shelf(store, tmp_path)


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(".".join(name.rsplit("_", 1)), text)
    return packed.getvalue()


ONE = cif(train("A00001"))


@pytest.mark.parametrize(
    "content",
    [
        ONE.replace("\n", "\r\n"),
        "\n".join(line.rstrip() for line in ONE.replace("\n", "\n\n").split("\n")),
        gzip.compress(ONE.encode()),
        zipped(notes_txt="no", TT_MCA=ONE),
        zipped(tt_msn="no", tt_mca=ONE),
        ONE.replace("LT", record("LN", (2, "a note")) + "LT"),
        header() + record("TN") + ONE.partition("\n")[2],
    ],
    ids=["crlf", "short and blank lines", "gzip", "zip", "lower-case zip", "location note", "note"],
)
def test_cif_however_it_comes(shelf, content):
    summary = shelf.load(content)
    assert (shelf.descriptions(), summary.findings, +summary.skipped) == (["1A23"], [], {})


def test_a_cut_down_cif_is_loaded_with_warnings_and_strays_are_counted(shelf):
    cut_off = basic("A00002") + record("LO", (2, "WEST"), (10, "1000"))
    summary = shelf.load(train("A00001") + record("CR") * 3 + cut_off)
    assert shelf.descriptions() == ["1A23"]
    assert summary.skipped["CR records that belong to no schedule"] == 3
    assert [("HD" in f.cause, "ZZ" in f.cause, f.line) for f in summary.findings] == [
        (True, False, 1),
        (False, False, 7),
        (False, True, None),
    ]


def test_dates_days_and_uids(shelf):
    shelf.load(
        cif(
            train("123456", description="1A01", start="990101", end="991231"),
            train(" 12345", description="1A02", end="999999", days="1000000"),
            train("A00003", description="1A03", start="590101", end="591231"),
            *(train(f"B0000{status}", description="0B00", status=status) for status in "B5S4"),
        )
    )
    assert [working.uid for working in shelf.on()] == ["12345", "123456"]
    assert shelf.descriptions("2026-03-03") == ["1A01"]
    assert shelf.descriptions("2059-03-04") == ["1A01", "1A03"]


def test_which_record_runs_and_what_deleting_it_brings_back(either_database, tmp_path):
    with closing(Timetables(either_database)) as store:
        shelf = Shelf(store, tmp_path)
        layers = [train("A00001", stp=stp, description=f"1{stp}00") for stp in "NOP"]
        shelf.load(cif(basic("A00001", "C"), *layers, basic("B00001", "C"), this="R0"))
        for number, (stp, runs) in enumerate([("C", "1N00"), ("N", "1O00"), ("O", "1P00")], 1):
            assert shelf.descriptions() != [runs]
            shelf.load(
                cif(
                    basic("A00001", stp, do="D"),
                    this=f"R{number}",
                    previous=f"R{number - 1}",
                    kind="U",
                )
            )
            assert shelf.descriptions() == [runs]
        in_order = (
            basic("A00001", do="D"),
            train("A00001"),
            train("A00001", do="R", description="2R00"),
        )
        shelf.load(cif(*in_order, this="R4", previous="R3", kind="U"))
        assert shelf.descriptions() == ["2R00"]


def test_updates_come_in_turn_and_are_harmless_to_repeat(shelf):
    first = cif(train("A00002", description="1A02"), this="B", previous="A", kind="U")
    assert "no extract" in shelf.load(first).findings[0].cause
    shelf.load(full := cif(train("A00001", description="1A01"), this="A"))
    assert shelf.descriptions() == ["1A01"]
    shelf.load(first, cif(this="C", previous="B", kind="U"))
    assert shelf.load(first).loaded is shelf.load(full).loaded is None
    late = cif(basic("A00001", do="D"), this="E", previous="D", kind="U")
    with pytest.raises(AreaError, match="follows D, but the last file loaded was C"):
        shelf.load(late)
    assert shelf.descriptions() == ["1A01", "1A02"]
    shelf.load(late, force=True)
    assert shelf.descriptions() == ["1A02"]


@pytest.mark.parametrize(
    "bad", [gzip.compress(ONE.encode())[:-12], "A shopping list", b"PK\x03\x04", ""]
)
def test_all_or_nothing(shelf, bad):
    shelf.load(ONE)
    with pytest.raises(AreaError, match="file1: error"):
        shelf.load(cif(train("A00002", description="2B02"), this="NEW"), bad)
    assert shelf.descriptions() == ["1A23"]


def test_half_minutes_midnight_in_a_stop_and_a_small_step_back(shelf):
    shelf.load(cif(train("A00001", "WEST 2350H", "A 2348", "B 2359H-0001", "EAST 0010")))
    assert [t[:11] for t in shelf.times()] == [
        "02T23:50:30",
        "02T23:48:00",
        "02T23:59:30",
        "03T00:01:00",
        "03T00:10:00",
    ]


@pytest.mark.parametrize(
    ("day", "arrives"), [("2026-03-28", "29T03:00:00+00:00"), ("2026-10-24", "25T03:00:00+01:00")]
)
def test_a_train_keeps_its_offset_on_the_night_the_clocks_change(shelf, day, arrives):
    shelf.load(cif(train("A00001", "WEST 2300", "EAST 0300")))
    assert shelf.times(day)[-1] == arrives


def test_repeat_visits_changes_of_description_and_locations(shelf):
    named = record("TI", (2, "OLD"), (18, "Old name")) + record(
        "TA", (2, "OLD"), (18, "Buxton"), (72, "BUXTNO1")
    )
    calls = "BUXTNO1 1000", "CR 1A23", "LOOP 1005-1006", "CR 2B45", "BUXTNO12 1010", "EAST 1020"
    shelf.load(cif(named, train("A00001", *calls)))
    [working] = shelf.on()
    assert [call.title for call in working.calls] == ["Buxton", "LOOP", "Buxton", "EAST"]
    assert [call.becomes for call in working.calls] == ["", "", "2B45", ""]
    assert [call.public for call in working.calls[1:3]] == [True, False]


def test_associations(shelf):
    shelf.load(
        cif(
            *[association("A00001", "A00002", "NP", "EAST", day="N")] * 2,
            association("A00001", "A00003", "JJ", "WEST", day="P"),
            association("A00001", "Z99999", "VV", "WEST"),
            association("A00001", "A00004", "VV", "WEST"),
            association("A00001", "A00004", "", "WEST", stp="C", start="260302"),
            association("A00001", "Z99999", "", "WEST", do="D"),
            *(train(f"A0000{number}") for number in range(1, 5)),
        )
    )
    main, _, joining, _ = shelf.on()
    assert [(a.kind, a.other) for a in main.associations] == [
        ("forms", "A00002/2026-03-03"),
        ("joined-by", "A00003/2026-03-01"),
    ]
    assert [(a.kind, a.other) for a in joining.associations] == [("joins", "A00001/2026-03-03")]
    assert "divides" in [each.kind for each in shelf.on("2026-03-01")[0].associations]


def test_keeping_only_an_areas_trains_honours_a_diversion_away(shelf, tmp_path):
    area = load_area(
        write_area(tmp_path / "a", "1,2,A", reporting_csv="to,location,event\n2,12345,pass")
    )
    summary = shelf.load(
        cif(
            record("TI", (2, "EAST"), (44, "12345")),
            train("A00001"),
            basic("A00001", "O", start="260302", end="260302") + journey("WEST 1000", "NORTH 1030"),
            train("A00002", "WEST 1000", "EASTERN 1030"),
        ),
        areas=[area],
    )
    assert (shelf.descriptions(), shelf.descriptions("2026-03-03")) == ([], ["1A23"])
    assert summary.skipped["schedules that do not touch the area"] == 2


def schedule_json(stp="P", **more):
    places = [
        {"tiploc_code": "WEST", "tiploc_instance": None, "departure": "2339H", "platform": None},
        {"tiploc_code": "EAST", "arrival": "0010", "departure": None, "pass": ""},
    ]
    segment = {"signalling_id": "5F52", "CIF_headcode": "9999", "schedule_location": places}
    key = {"CIF_train_uid": " 20320", "schedule_start_date": MONDAY, "CIF_stp_indicator": stp}
    fields = {
        "schedule_end_date": MONDAY,
        "schedule_days_runs": "1000000",
        "schedule_segment": segment,
    }
    return key | (more or fields | {"transaction_type": "Create"})


def test_schedule_json_and_vstp(shelf):
    summary = shelf.load(
        '{"JsonScheduleV1": {"broken\n' + json.dumps({"JsonScheduleV1": schedule_json()})
    )
    assert shelf.times() == ["02T23:39:30+00:00", "03T00:10:00+00:00"]
    assert summary.skipped == {"messages that could not be read": 1}

    places = [
        {
            "location": {"tiploc": {"tiploc_id": "WEST"}},
            "scheduled_departure_time": "235930",
            "scheduled_pass_time": " ",
        },
        {"location": {"tiploc": {"tiploc_id": "EAST"}}, "scheduled_arrival_time": "001500"},
    ]
    vstp = schedule_json("N") | {
        "schedule_segment": [{"signalling_id": "6Z01", "schedule_location": places}]
    }
    shelf.load(json.dumps({"VSTPCIFMsgV1": {"schedule": vstp}}, indent=2))
    assert (shelf.descriptions(), shelf.times()[0]) == (["6Z01"], "02T23:59:30+00:00")

    deletion = schedule_json("N", transaction_type="Delete", schedule_segment=[None])
    shelf.load(json.dumps({"VSTPCIFMsgV1": {"schedule": deletion}}))
    assert shelf.descriptions() == ["5F52"]
    shelf.load(json.dumps({"JsonScheduleV1": schedule_json(transaction_type="Delete")}))
    assert shelf.descriptions() == []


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


TYPED = """Summer service

Headcode;Station;Arr;Dep;Plat;Days;Forms
2a01;Top End;;10:15½;1;Mon-Fri;
;Halt;;10/20;;;
;Bottom;10.30;;2;;5E10
5.00E+10;Bottom;;1045;2;SX;
5.00E+10;Top End;11:00H;;;;
"""


def test_a_typed_timetable(shelf):
    shelf.load(TYPED.encode("cp1252"))
    down, up = shelf.on()
    assert (down.description, up.description, shelf.on("2026-03-07")) == ("2A01", "5E10", [])
    assert [moment.time().isoformat() for _, moment in down.events()] == [
        "10:15:30",
        "10:20:00",
        "10:30:00",
    ]
    assert down.calls[1].passing
    assert [(each.kind, each.other) for each in down.associations] == [("forms", up.key)]
    shelf.load(TYPED.replace("2a01", "2A03"))
    assert shelf.descriptions() == ["2A03", "5E10"]


def test_a_workbook(shelf):
    book = openpyxl.Workbook()
    for row in [
        ("Train", "Location", "Arrive", "Depart", "Date"),
        (5e10, "A", None, time(9, 5), date(2026, 3, 2)),
        (None, "B", 915),
    ]:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    shelf.load(saved.getvalue())
    assert (shelf.descriptions(), shelf.on("2026-03-03")) == (["5E10"], [])
    assert shelf.times() == ["02T09:05:00+00:00", "02T09:15:00+00:00"]


def test_every_mistake_in_a_typed_timetable_is_listed(shelf):
    with pytest.raises(AreaError) as refusal:
        shelf.load(TYPED.replace("10/20", "10:75").replace("SX", "Someday"))
    assert sorted(finding.line for finding in refusal.value.findings) == [5, 6, 7]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Sat & Sun", "0000011"),
        ("Friday to Monday", "1000111"),
        ("MThO", "1001000"),
        ("11", "0000011"),
    ],
)
def test_typed_days(text, days):
    assert typed_days(text) == days


def test_typed_times():
    assert {
        typed_time(text) for text in ("2:15½ pm", "1415H", "14 15 1/2", "14:15:30", "0.594097222")
    } == {51_330}
    with pytest.raises(ValueError, match="not a time"):
        typed_time("10.1")
