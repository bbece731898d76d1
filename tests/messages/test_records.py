"""Every type of record has its place in the unions, its change of state and its words."""

from datetime import date
from typing import get_args

import pytest

from describer.engine.memory import MEMORY_CHANGES
from describer.engine.sightings import SIGHTINGS_CHANGES
from describer.messages import records as r
from describer.messages.record_text import lateness, ordinal, sentence
from describer.messages.state import CHANGES
from describer.messages.workings import Call, Working
from tests.kit.areas import START

AT = START, "NT"
TRAIN = {"description": "1A01", "train": 1}
PAIR = {**TRAIN, "attached": r.Companion("0B01", 2)}
WORKING = Working("U1", date(2026, 3, 2), "1A01", (Call("QUAY"), Call("NGT", name="Northgate")))
ADVICE = r.Advice("1A01", "Quay", "depart", START, 60)
DOUBT = *AT, "1A01", 1, "1", "A cleared", START
SENTENCES = [
    (
        r.Stepped(*AT, "1", "2", "table", 2, "2B02", **PAIR),
        "1A01+0B01 stepped from 1 to 2, replacing 2B02",
    ),
    (r.Stepped(*AT, "1", "2", "signaller", **TRAIN), "1A01 moved from 1 to 2"),
    (r.Interposed(*AT, "1", "signaller", **TRAIN), "1A01 interposed in 1"),
    (r.Interposed(*AT, "1", "queue", **TRAIN), "1A01 moved up into 1"),
    (r.Cancelled(*AT, "1", "clear-out", **TRAIN), "1A01 cleared out of 1"),
    (r.Cancelled(*AT, "1", "signaller", **TRAIN), "1A01 cancelled from 1"),
    (r.Transmitted(*AT, "1", "FAR", "9", 1, "early", **TRAIN), "1A01 sent ahead to FAR:9"),
    (r.Transmitted(*AT, "1", "FAR", "9", 1, "final", **TRAIN), "1A01 sent to FAR:9"),
    (
        r.Transmitted(*AT, "1", "FAR", "9", 1, "early", None, True, **TRAIN),
        "1A01 corrected at FAR:9",
    ),
    (r.Withdrawn(*AT, "FAR", "9", 1, "it went", **TRAIN), "1A01 withdrawn from FAR: it went"),
    (r.CheckedBack(*AT, "FAR", 1, **TRAIN), "1A01 checked back by FAR"),
    (r.CheckedBack(*AT, "FAR", 1, True, "no", **TRAIN), "1A01 withdrawal refused by FAR"),
    (r.Redescribed(*AT, "1", 2, "2B02", **TRAIN), "1A01 is now 2nd at 1, replacing 2B02"),
    (r.Queued(*AT, "1", 3, **TRAIN), "1A01 queued 3rd at 1"),
    (r.Unqueued(*AT, "1", 2, **TRAIN), "1A01 taken out of the queue at 1"),
    (r.Reordered(*AT, "1", 2, 1, **TRAIN), "1A01 now 1st at 1"),
    (r.Attached(*AT, "1", "2", **TRAIN), "1A01 attached in 1 from 2"),
    (r.Detached(*AT, "1", "2", **TRAIN), "1A01 detached in 1 to 2"),
    (r.Stepped(*AT, "1", "2", "recovered", **TRAIN), "1A01 recovered from 1 to 2"),
    (r.Stepped(*AT, "2", "1", "recovered", taken_back=True, **TRAIN), "1A01 put back from 2 to 1"),
    (r.Cancelled(*AT, "1", "set-aside", **TRAIN), "1A01 set aside from 1"),
    (r.Doubted(*DOUBT), "1A01 may have left 1: A cleared. Check it"),
    (r.Doubted(*DOUBT, others=("2",)), "1A01 may have left 1: A cleared. It is there or in 2"),
    (
        r.Doubted(*DOUBT, True, path=(r.Leg("2", START),), others=("",)),
        "1A01 seems to have left 1: A cleared. It is probably in 2, or else out of the area",
    ),
    (
        r.Doubted(*DOUBT, True, True, (r.Leg("2", START),), attached=PAIR["attached"]),
        "1A01+0B01 has left 1: A cleared. It is in 2",
    ),
    (
        r.Doubted(*DOUBT, True, never_came=True),
        "1A01 may not have reached 1: A cleared. Where it is now is not known",
    ),
    (r.DoubtEnded(*AT, "1A01", 1, "1", "recovered", to="2"), "1A01 is recovered from 1 to 2"),
    (r.DoubtEnded(*AT, "1A01", 1, "1", "recovered", to=""), "1A01 is recovered out of the area"),
    (
        r.DoubtEnded(*AT, "1A01", 1, "1", "seen"),
        "1A01 is no longer in doubt: it is with its train after all",
    ),
    (
        r.Report(*AT, "1A01", 1, "NGT", "pass", None, None, None, None, estimated=True),
        "1A01 passed NGT (estimated)",
    ),
    (r.Held(*AT, "1"), "1 held"),
    (r.Released(*AT, "1"), "1 released"),
    (r.Indicated(*AT, "track", "A", "clear"), "track A clear"),
    (r.Alarm(*AT, 1, "overdue", "warning", None, "It is late", "7", 1), "It is late"),
    (r.AlarmAcknowledged(*AT, 1, "overdue", "2"), "overdue at 2 acknowledged"),
    (r.AlarmCleared(*AT, 1, "overdue", None, "it came"), "overdue cleared: it came"),
    (r.LinkRenamed(*AT, "EAST", "FAR"), "link FAR is now named EAST"),
    (r.LinkChanged(*AT, "FAR", False, "silence"), "link FAR is down: silence"),
    (
        r.Report(*AT, "1A01", 1, "NGT", "arrive", None, "2", START, 190),
        "1A01 arrived at NGT platform 2, 3 late",
    ),
    (r.Matched(*AT, 1, "1A01", "matched", WORKING), "1A01 is U1, QUAY to Northgate"),
    (r.Matched(*AT, 1, "1A01", "ambiguous", None, ("A", "B")), "1A01 could be A or B"),
    (r.Matched(*AT, 1, "1A01", "unmatched", None), "1A01 is not matched to the timetable"),
    (r.Speed(*AT, "1A01", 1, "BANK", 40, 1.5, 20), "1A01 ran at 40 ± 1.5 mph over BANK"),
    (r.StandClear(*AT, "1A01", 1, "NGT", "2"), "stand clear: 1A01 will not stop at NGT platform 2"),
    (r.Advised(*AT, "FAR", ADVICE), "FAR reports 1A01 at Quay"),
    (r.Setting(*AT, "speed BANK", 0), "speed BANK is off"),
    (r.Setting(*AT, "margin LATE", 2.5), "margin LATE is 2.5 minutes"),
    (r.Setting(*AT, "following D5", 1), "following D5"),
    (r.Amended(*AT, WORKING, "cancelled"), "1A01 (U1) cancelled"),
    (
        r.AmendmentUndone(*AT, r.Amended(*AT, WORKING, "cancelled"), r.Replaced()),
        "Undone: 1A01 (U1) cancelled",
    ),
    (r.Note(*AT, 1, "Fog", "", 0, 0), "Note: Fog"),
    (r.NoteRemoved(*AT, 1, "Fog"), "Note removed: Fog"),
    (r.Refused(*AT, "conflict", "1 is empty"), "1 is empty"),
    (r.TableTakenUp(*AT, "ab12"), "stepping table ab12 in force"),
]


def types_under(base):
    found = {kind for sub in base.__subclasses__() for kind in {sub} | types_under(sub)}
    return found - {r.TrainRecord}


def test_every_type_of_record_can_be_stored_and_read_back():
    assert types_under(r.BaseRecord) == set(get_args(r.Record))
    assert types_under(r.TrainRecord) == set(get_args(r.AnyTrainRecord))


def test_every_type_of_record_has_a_change_of_state_or_is_listed_as_having_none():
    assert set(CHANGES) == set(get_args(r.Record))
    assert {*MEMORY_CHANGES, *SIGHTINGS_CHANGES} >= set(get_args(r.MemoryRecord))


def test_every_type_of_record_that_people_see_has_an_example_here():
    unseen = set(get_args(r.Housekeeping | r.Bookkeeping))
    assert {type(record) for record, _ in SENTENCES} == set(get_args(r.Record)) - unseen


@pytest.mark.parametrize(("record", "words"), SENTENCES, ids=[words for _, words in SENTENCES])
def test_each_record_in_words(record, words):
    assert sentence(record) == words


def test_ordinals_and_lateness():
    assert (
        " ".join(map(ordinal, (1, 2, 3, 4, 11, 13, 21, 112)))
        == "1st 2nd 3rd 4th 11th 13th 21st 112th"
    )
    assert [lateness(seconds) for seconds in (None, 59, -59, 60, -120)] == [
        "not yet reported",
        "on time",
        "on time",
        "1 late",
        "2 early",
    ]
