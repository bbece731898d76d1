"""What an import removes, what it keeps, and what it says of each."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from db.tables import associations, schedules, timetable_imports
from tests.kit.timetables import MONDAY, cif, gtfs, open_shelf, train, zipped

SATURDAY = "2026-03-07"
RED = "101 Red 10:00 TOP MID END"


@pytest.fixture
def shelf(tmp_path, either_database):
    with open_shelf(tmp_path, either_database) as opened:
        yield opened


def sheet(*trains, days="", places=("TOP", "END")):
    """Each train is as "2A01 10", which is its hour."""
    rows = (
        f"{name},{places[0]},{hour}:00,{days}\n,{places[1]},{hour}:20,\n"
        for name, hour in map(str.split, trains)
    )
    return "train,location,depart,days\n" + "".join(rows)


def said(summary):
    return "\n".join([*summary.notes, *(finding.cause for finding in summary.findings)])


def test_a_typed_file_replaces_itself_and_is_named(shelf):
    shelf.load_named({"wtt.csv": sheet("2A01 10", "2A02 11")})
    summary = shelf.load_named({"WTT.txt": sheet("2B01 12", places="XY")})
    assert shelf.descriptions() == ["2B01"]
    assert f"replaced 2 schedules from {shelf.folder.resolve() / 'wtt.csv'} (loaded 20" in said(
        summary
    )


@pytest.mark.parametrize(
    "other",
    [sheet("2B01 10"), sheet("2A01 14"), sheet("2A01 10", places=("END", "FAR"))],
    ids=["description", "time", "stations"],
)
def test_files_of_one_name_in_two_folders_are_both_kept(shelf, other):
    shelf.load_named({"green/timetable.csv": sheet("2A01 10")})
    summary = shelf.load_named({"red/timetable.csv": other})
    assert "kept 1 schedule from" in said(summary)
    assert len({working.key for working in shelf.on()}) == 2
    shelf.load_named({"red/timetable.csv": sheet("2C01 16")})
    assert shelf.descriptions() == ["2A01", "2C01"]


def test_a_namesake_replaces_only_the_trains_that_it_repeats(shelf):
    first = {"a/wtt.csv": sheet("2A01 10", "2A02 11")}
    shelf.load_named(first)
    summary = shelf.load_named({"b/wtt.csv": sheet("2A01 10", "2A03 12")})
    assert shelf.descriptions() == ["2A01", "2A02", "2A03"]
    assert "replaced 1 schedule" in said(summary)
    assert shelf.load_named(first).loaded
    assert shelf.descriptions() == ["2A01", "2A02", "2A03"]


def test_a_train_that_is_repeated_on_only_some_days_is_kept_with_a_warning(shelf):
    shelf.load_named({"a/wtt.csv": sheet("2A01 10")})
    summary = shelf.load_named({"b/wtt.csv": sheet("2A01 10", days="Sat")})
    assert shelf.descriptions() == ["2A01"]
    assert "2A01 will be in the timetable twice" in said(summary)


def test_a_file_that_has_moved_replaces_itself(shelf):
    shelf.load_named({"a/wtt.csv": sheet("2A01 10", "2A02 11")})
    (shelf.folder / "a/wtt.csv").unlink()
    shelf.load_named({"b/wtt.csv": sheet("2A03 12")})
    assert shelf.descriptions() == ["2A03"]


@pytest.mark.parametrize("names", [("a/wtt.csv", "b/wtt.csv"), ("wtt.csv", "wtt.txt"), ("a", "b")])
def test_typed_files_given_together_are_both_loaded(shelf, names):
    sheets = sheet("2A01 10"), sheet("2A01 10", "2A02 11")
    summary = shelf.load_named(dict(zip(names, sheets, strict=True)))
    assert [working.uid for working in shelf.on()] == ["2A01-1000", "2A01-1000~2", "2A02-1100"]
    assert "twice" in said(summary)


def test_trains_with_one_uid_keep_their_own_associations(shelf):
    text = "train,location,arrive,depart,forms\n"
    text += "2A01,{0},,1000\n,END,1020,,{1}\n{1},END,,1030\n,{0},1050"
    shelf.load(text.format("TOP", "2A02"), text.format("FAR", "2B02"))
    formed = {each.uid: [it.other for it in each.associations] for each in shelf.on()}
    assert formed["2A01-1000"] == [f"2A02-1030/{MONDAY}"]
    assert formed["2A01-1000~2"] == [f"2B02-1030/{MONDAY}"]


def test_zips_whose_members_have_one_name(shelf):
    shelf.load_named({"green.zip": zipped(wtt_csv=sheet("2A01 10"))})
    shelf.load_named({"red.zip": zipped(wtt_csv=sheet("2B01 11"))})
    shelf.load_named({"red.zip": zipped(renamed_csv=sheet("2B02 12"))})
    assert shelf.descriptions() == ["2A01", "2B02"]


def test_a_database_that_knows_files_by_name_alone_and_cut_at_a_dot(shelf):
    shelf.load_named({"wtt.red.csv": sheet("2B01 12", "2B02 13")})
    with shelf.store.database.writing() as connection:
        connection.execute(
            timetable_imports.update().values(file="wtt.red.csv", source="typed wtt")
        )
        for table in (schedules, associations):
            connection.execute(table.update().values(family="typed wtt", source="typed wtt"))
    assert shelf.load_named({"wtt.red.csv": sheet("2B01 12", "2B02 13")}).loaded is None
    shelf.load_named({"wtt.green.csv": sheet("2A01 10")})
    shelf.load_named({"wtt.csv": sheet("2C01 10")})
    assert shelf.descriptions() == ["2A01", "2B01", "2B02", "2C01"]
    shelf.load_named({"wtt.red.csv": sheet("2B03 15")})
    assert shelf.descriptions() == ["2A01", "2B03", "2C01"]


@pytest.mark.parametrize("agency", ["Vale", ""])
@pytest.mark.parametrize(
    "other",
    ["201 Blue 10:05 TOP MID END", "201 Red 10:00 END BAY PIER", "201 - 12:00 TOP MID END"],
)
def test_feeds_for_other_lines_are_both_kept(shelf, agency, other):
    shelf.load_named({"a.zip": gtfs(RED, agency=agency)})
    summary = shelf.load_named({"b.zip": gtfs(other, agency=agency)})
    assert (shelf.descriptions(), summary.findings) == (["101", "201"], [])
    assert "describer timetable remove 1" in said(summary)


def test_a_new_edition_replaces_its_lines_and_the_old_one_can_come_back(shelf):
    first = {"v1.zip": gtfs(RED, "103 Red 11:00 TOP MID END", "301 Blue 10:00 END BAY")}
    shelf.load_named(first)
    summary = shelf.load_named({"v2.zip": gtfs("105 Red 10:07 TOP MID END FAR")})
    assert shelf.descriptions() == ["105", "301"]
    assert "replaced 2 schedules" in said(summary)
    shelf.load_named(first)
    assert (shelf.descriptions(), len(shelf.store.loaded())) == (["101", "103", "301"], 1)


@pytest.mark.parametrize(("others", "left"), [(1, 1), (2, 4)])
def test_an_edition_of_a_line_with_no_name_has_half_its_trains(shelf, others, left):
    more = [f"20{n} - 1{n + 2}:00 TOP END" for n in range(others)]
    shelf.load_named({"v1.zip": gtfs("101 - 10:00 TOP END", *more)})
    shelf.load_named({"v2.zip": gtfs("101 - 10:05 TOP END")})
    assert len(shelf.on()) == left


@pytest.mark.parametrize("name", ["feed.zip", "summer.zip"])
@pytest.mark.parametrize("old_end", ["20260531", "20260831"])
def test_next_seasons_feed_leaves_this_seasons_trains(shelf, name, old_end):
    shelf.load_named({"feed.zip": gtfs(RED, dates=f"20260101,{old_end}")})
    shelf.load_named({name: gtfs("105 Red 10:07 TOP MID END", dates="20260601,20261231")})
    assert [shelf.descriptions(day) for day in ("2026-05-31", "2026-06-01")] == [["101"], ["105"]]


def test_a_feed_for_some_weekends_leaves_the_other_days(shelf):
    shelf.load_named({"all.zip": gtfs(RED)})
    gala = gtfs("9 Red 10:07 TOP MID END", dates="20260301,20260331", days="0000011")
    shelf.load_named({"gala.zip": gala})
    days = "2026-02-28", MONDAY, SATURDAY, "2026-04-04"
    assert [shelf.descriptions(day) for day in days] == [["101"], ["101"], ["9"], ["101"]]


def test_a_feed_saved_over_another_replaces_it_unless_it_is_for_somewhere_else(shelf):
    shelf.load(gtfs(RED, "301 Blue 10:00 MID END"))
    shelf.load(gtfs("7 Green 15:00 TOP MID END", agency="Vale Trains"))
    shelf.load(gtfs("8 Green 15:00 BAY PIER", agency="Vale Trains"))
    assert shelf.descriptions() == ["7", "8"]


@pytest.mark.parametrize(("days_ago", "left"), [(30, 2), (32, 1)])
def test_an_edition_that_is_a_month_out_of_date_goes(shelf, days_ago, left):
    shelf.load(gtfs(RED, dates="20200101,20201231"))
    with shelf.store.database.writing() as connection:
        then = datetime.now(UTC) - timedelta(days_ago)
        connection.execute(timetable_imports.update().values(time=then))
    shelf.load(gtfs(RED))
    assert len(shelf.store.loaded()) == left


def test_another_agencys_feed_is_warned_of_if_it_doubles_trains_or_renames_stops(shelf):
    shelf.load_named({"a.zip": gtfs(RED)})
    assert "101 will be" in said(shelf.load_named({"b.zip": gtfs(RED, agency="Region")}))
    stops = "stop_id,stop_name\nTOP,Harbour\nX,Pier"
    summary = shelf.load_named({"c.zip": gtfs("1 Tram 09:00 TOP X", agency="C", stops_txt=stops)})
    assert "TOP was 'TOP' and is now 'HARBOUR'" in said(summary)


def test_a_typed_train_that_cif_has_too_is_warned_of(shelf):
    shelf.load(cif(train("A00001")))
    assert "1A23 will be" in said(shelf.load(sheet("1A23 10", places=("WEST", "EAST"))))


def test_cif_with_no_header_or_no_identity_is_its_own(shelf):
    def nameless(uid, description):
        return cif(train(uid, description=description)).replace("TESTER", " " * 6)

    shelf.load(cif(train("A00001", description="1A01")))
    shelf.load_named({"specials": train("Z00001", description="1Z01")})
    shelf.load_named({"b": nameless("B00001", "1B01"), "c": nameless("C00001", "1C01")})
    shelf.load(cif(train("A00002", description="1A02")))
    shelf.load_named({"b": nameless("B00002", "1B02")})
    assert shelf.descriptions() == ["1A02", "1B02", "1C01", "1Z01"]


def test_an_extract_that_replaces_one_given_with_it_is_warned_of(shelf):
    summary = shelf.load(cif(train("A00001")), cif(train("A00002"), this="B"))
    assert "which was given before it" in summary.findings[0].cause


def extract(sequence, operator, *uids, kind="full"):
    places = [
        {"tiploc_code": "WEST", "departure": "1000"},
        {"tiploc_code": "EAST", "arrival": "1030"},
    ]
    messages = [{"JsonTimetableV1": {"Metadata": {"type": kind, "sequence": sequence}}}]
    for uid in uids:
        schedule = {
            "CIF_train_uid": uid,
            "atoc_code": operator,
            "schedule_start_date": "2026-01-01",
            "schedule_end_date": "2026-12-31",
            "schedule_days_runs": "1111111",
            "schedule_segment": {"signalling_id": uid[:4], "schedule_location": places},
        }
        messages.append({"JsonScheduleV1": schedule})
    return "\n".join(map(json.dumps, [*messages, {"EOF": True}]))


def test_a_json_extract_replaces_only_its_own_operators(shelf):
    shelf.load(extract(1, "AA", "1A01"))
    shelf.load(extract(1, "BB", "1B01"))
    shelf.load(extract(2, "AA", "1A02", kind="update"), extract(2, "BB", "1B02", kind="update"))
    assert shelf.descriptions() == ["1A01", "1A02", "1B01", "1B02"]
    shelf.load(extract(3, "AA", "1A03"))
    assert shelf.descriptions() == ["1A03", "1B01", "1B02"]


def test_json_names_the_cif_that_it_overwrites_which_can_then_be_loaded_again(shelf):
    first = {"a.cif": cif(train("2B0001"), train("A00002"))}
    shelf.load_named(first)
    summary = shelf.load(extract(1, "AA", "2B0001"))
    assert shelf.descriptions() == ["1A23", "2B00"]
    assert "replaced 1 schedule from" in said(summary)
    shelf.load_named(first)
    assert shelf.descriptions() == ["1A23", "1A23"]
