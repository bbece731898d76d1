"""The SCHEDULE feed in JSON, and VSTP."""

import json

from tests.kit.timetables import MONDAY, cif, train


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


def test_json_revises_a_train_that_came_from_cif(shelf):
    shelf.load(cif(train(" 20320")))
    shelf.load(json.dumps({"JsonScheduleV1": schedule_json("O")}))
    assert (shelf.descriptions(), shelf.descriptions("2026-03-03")) == (["5F52"], ["1A23"])


def test_locations_and_associations(shelf):
    association = {
        "main_train_uid": "20320",
        "assoc_train_uid": "A00002",
        "assoc_start_date": f"{MONDAY}T00:00:00Z",
        "assoc_end_date": f"{MONDAY}T00:00:00Z",
        "assoc_days": "1000000",
        "category": "NP",
        "date_indicator": "N",
        "location": "EAST",
    }
    messages = {
        "TiplocV1": {"tiploc_code": "EAST", "tps_description": "Eastby"},
        "JsonAssociationV1": association,
        "JsonScheduleV1": schedule_json(),
    }
    shelf.load("\n".join(json.dumps({kind: fields}) for kind, fields in messages.items()))
    [working] = shelf.on()
    assert working.calls[-1].name == "Eastby"
    assert [(a.kind, a.other) for a in working.associations] == [("forms", "A00002/2026-03-03")]

    shelf.load(json.dumps({"JsonAssociationV1": association | {"transaction_type": "Delete"}}))
    assert shelf.on()[0].associations == ()
