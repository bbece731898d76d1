"""Who or what is said to be behind each record."""

import pytest

from db.journal import StoredEntry
from describer.history.origins import with_origins
from describer.messages import commands as c
from describer.messages.amendments import parse_amendment
from describer.messages.record_text import sentence
from describer.messages.stream import is_notable
from tests.kit.areas import scan, write_area
from tests.kit.consoles import console_on
from tests.kit.timetabled import ENTRY, THROUGH, TimetabledBox, clock, passes_over, working

CHANGES = '[timetable]\nchanges = "any-platform"'
OFFERS = ENTRY + "minutes_ahead = 60"
FIRST, SECOND = (working(f"1A0{n}", f"WEST 08:{n}5", f"EAST 08:{n}9") for n in (1, 2))
CALLS = "WEST 08:05", "MID 08:10-08:15", "EAST 08:20"


def credited(box, records, origin="api"):
    """The log's lines for some records, if they were stored as one entry."""
    return [
        f"{found.origin}: {sentence(found.record)}"
        for found in with_origins(StoredEntry(1, box.time, origin, records))
        if is_notable(found.record)
    ]


def done(box, given, origin="api"):
    return credited(box, box.do(given), origin)


def test_offers_and_their_warnings_are_the_timetables():
    box = TimetabledBox(toml=OFFERS)
    assert credited(box, box.load(FIRST, SECOND), "service") == [
        "timetable: 1A01 interposed in 0001",
        "timetable: 1A01 is offered at 0001: acknowledge or replace it",
        "timetable: 1A02 queued 2nd at 0001",
        "timetable: 1A02 is offered at 0001: acknowledge or replace it",
    ]
    assert done(box, c.Acknowledge([1]))[0] == "api: offered at 0001 acknowledged"
    assert done(box, c.Unqueue("1", 2))[0] == "api: 1A02 taken out of the queue at 0001"


def test_an_offer_that_a_new_timetable_withdraws_is_the_timetables():
    box = TimetabledBox(FIRST, SECOND, toml=OFFERS)
    first, *_ = credited(box, box.load(FIRST), "service")
    assert first == "timetable: 1A02 taken out of the queue at 0001"


def test_the_signaller_queues_a_train_and_the_timetable_makes_way_for_it():
    box = TimetabledBox(FIRST, SECOND, toml=OFFERS)
    assert done(box, c.Queue("1", "5X01", position=2)) == [
        "api: 5X01 queued 3rd at 0001",
        "api: 5X01 now 2nd at 0001",
        "timetable: 5X01 now 1st at 0001",
    ]


def test_an_amendment_is_the_signallers_and_what_follows_is_the_timetables():
    box = TimetabledBox(FIRST, SECOND, toml=OFFERS)
    assert done(box, parse_amendment("cancel 1A02"))[:2] == [
        "api: 1A02 (1A02) cancelled",
        "timetable: 1A02 taken out of the queue at 0001",
    ]


def test_a_match_by_hand_is_the_signallers_only_when_it_is_made():
    box = TimetabledBox(THROUGH).at("08:00", "2 5X01")
    matched = "5X01 is 1A23, WEST to EAST"
    assert done(box, c.Match("2", "1A23")) == [f"api: {matched}"]
    assert done(box, c.Retime("1A23", 5))[1:] == [f"timetable: {matched}"]
    box = TimetabledBox(THROUGH).at("08:00", "2 5X01", c.Match("2", "1A23"))
    assert credited(box, box.load(working("1A23", *CALLS)), "service") == [f"timetable: {matched}"]


def test_a_keyed_report_is_the_signallers_and_its_warning_is_the_timetables():
    box = TimetabledBox(THROUGH).at("08:09", "2 1A23")
    lines = done(box, parse_amendment("report 1A23 MID arrive 0809 2"))
    assert [line.partition(":")[0] for line in lines] == ["api", "timetable"]


def test_dividing_is_the_timetables_and_the_same_by_hand_is_not():
    divides = working("1A23", *CALLS, does=["divides 2P01 MID"])
    box = TimetabledBox(divides, working("2P01", "MID 08:18", "EAST 08:30"), toml=CHANGES)
    box.at("08:09", "2 1A23")
    assert done(box, c.Move("2", "3")) == [
        "api: 1A23 moved from 0002 to 0003",
        "timetable: 2P01 attached in 0003",
    ]
    assert done(box, c.Move("3", "5"))[1:] == ["timetable: 2P01 detached in 0005 to 0003"]
    assert done(box, c.Attach("5", "0B01")) == ["api: 0B01 attached in 0005"]
    assert done(box, c.Detach("5")) == ["api: 0B01 detached in 0005"]


def test_a_next_working_is_the_timetables_whatever_brought_the_train_in():
    forms = working("1A23", "WEST 08:05", "MID 08:10", does=["forms 2A02 MID"])
    box = TimetabledBox(forms, working("2A02", "MID 08:20", "EAST 08:30"), toml=CHANGES)
    clear, occupied = passes_over("B")
    box.at("08:09", "2 1A23", clear)
    assert done(box, occupied) == ["timetable: 2A02 interposed in 0003, replacing 1A23"]


def test_what_a_timer_did_is_not_put_down_to_the_next_command():
    box = TimetabledBox(THROUGH, steps="1,2,A\n2,3,B CLEAR\n3,5,C\n5,6,D\n7,CLEAR OUT,E")
    box.at("08:10", "2 5X01", "3 5X02", *passes_over("B"))
    box.do(scan("track B clear"))
    box.time = clock("08:11")
    warning, held = done(box, c.Hold("5"))
    assert (warning.partition(":")[0], held) == ("timer", "api: 0005 held")


def origins_in(service):
    log = [
        line["origin"] for line in reversed(service.get("/areas/NT/log")) if "held" in line["text"]
    ]
    actions = service.get("/reports/actions", search="held")["rows"]
    assert [row["by"] for row in actions] == log
    return log


async def test_a_console_the_shell_and_a_program_are_told_apart(run_service, tmp_path):
    service = run_service(write_area(tmp_path / "nt", "1,2,A\n2,3,B"))
    service.shell_here("hold", "1")
    service.command("hold", berth="2")
    async with console_on(service) as seat:
        await seat.key("3", "<f3>")
        await seat.sees("0003 held  console")
    assert origins_in(service) == ["shell", "api", "console"]


@pytest.mark.parametrize(
    ("header", "origin"),
    [
        ({"Describer-Sender": "timetable"}, "api"),
        ({"Describer-Sender": "user ann"}, "api"),
        ({"Describer-Shared-Seat": "yes"}, "console"),
    ],
)
def test_what_a_request_may_call_itself(run_service, tmp_path, header, origin):
    service = run_service(write_area(tmp_path / "nt", "1,2,A"))
    body = {"command": "hold", "berth": "1"}
    service.http.post("/areas/NT/commands", json=body, headers=header).raise_for_status()
    assert origins_in(service) == [origin]
