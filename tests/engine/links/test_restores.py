"""One end of a link goes back in time, or both do."""

import re

import pytest

from describer.engine.memory import Memory
from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages import records as r
from tests.kit.areas import START
from tests.kit.linked import exchange, talk


@pytest.fixture(autouse=True)
def one_train_has_gone(west, east):
    west.send("1A01")
    talk(west, east)


def named(box, words=""):
    """The descriptions in the sentences of its out-of-step alarms that have these words."""
    sentences = [each for alarm in box.told() for each in alarm.split(". ") if words in each]
    return re.findall(r"\d[A-Z]\d\d+", " ".join(sentences))


def run_out(box, description):
    box.put(f"2 {description}")
    box.see("track B occupied")


def report(box, position=1):
    passed = r.Report(START, "W", "1A01", 1, "HALT", "pass", None, None, None, position)
    box.do(i.SendReport("FAR", "NEXT", (position, 0), passed))


@pytest.mark.parametrize("count", [1, 30])
def test_a_receiver_that_is_restored_while_idle_has_its_lost_trains_named(west, east, count):
    backup, lost = east.backup(), [f"2B{n:02}" for n in range(count)]
    west.send(*lost)
    talk(west, east)
    east.restore(backup)
    talk(west, east)
    assert named(west, "not sent again") == named(east, "not sent again") == lost
    west.send("3C03")
    talk(west, east)
    assert east.queue == ["1A01", "3C03"]


@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_train_that_is_still_to_come_is_sent_again_and_one_that_has_passed_is_not(
    west, east, is_emptied
):
    backup = None if is_emptied else east.backup()
    run_out(west, "2B02")
    west.put("1 3C30")
    talk(west, east)
    east.restore(backup)
    talk(west, east)
    west.put("1 3C03", "3 2B22")
    talk(west, east)
    assert east.queue == ["1A01", "3C03"][is_emptied:]
    assert named(east, "and sent again") == ["3C30"]
    assert named(east, "not sent again") == ["1A01", "2B02"][not is_emptied :]


def test_a_lost_correction_and_a_lost_withdrawal_are_made_again(west, east):
    west.put("2 2B02", "1 3C30")
    talk(west, east)
    backup = east.backup()
    west.put("1 3C03")
    west.do(c.Cancel("2"))
    talk(west, east)
    east.restore(backup)
    talk(west, east)
    assert (east.queue, named(west)) == (["1A01", "3C03"], ["3C03", "2B02"])


@pytest.mark.parametrize("corrections", range(5))
def test_a_restored_sender_renames_nothing_however_its_numbers_fall(west, east, corrections):
    backup = west.backup()
    west.send("2B02", "2B03")
    talk(west, east)
    west.restore(backup)
    west.put(*(f"1 9X0{n}" for n in range(corrections)), "1 3C03")
    talk(west, east)
    assert east.queue == ["1A01", "2B02", "2B03", "3C03"]
    assert named(west, "forgotten") == named(east, "forgotten") == ["2B02", "2B03"]


def test_a_restored_senders_withdrawal_does_not_take_another_train(west, east):
    backup = west.backup()
    west.send("2B02")
    talk(west, east)
    west.restore(backup)
    west.put("1 3C03")
    west.do(c.Cancel("1"))
    talk(west, east)
    assert east.queue == ["1A01", "2B02"]


def test_what_is_owed_again_is_not_doubled_or_given_back_its_old_name(west, east):
    west.send("2B02")
    report(west)
    west.put("1 3C30")
    backup = west.backup()
    west.put("1 3C03")
    talk(west, east)
    west.restore(backup)
    talk(west, east)
    assert east.queue == ["1A01", "2B02", "3C03"]
    assert [x.type for x in east.records].count("advice") == 1


@pytest.mark.parametrize("before_they_meet", [False, True])
def test_a_forgotten_train_that_runs_out_again_is_not_doubled(west, east, before_they_meet):
    west.put("9 2B02")
    backup = west.backup()
    for is_second_time in (False, True):
        if is_second_time:
            west.restore(backup)
            talk(west, east, 0 if before_they_meet else 4)
        west.do(c.Move("9", "1"))
        talk(west, east)
    west.put("1 2B22")
    talk(west, east)
    assert east.queue == ["1A01", "2B22"]


def test_a_train_whose_withdrawal_was_forgotten_is_sent_afresh_only_as_it_passes(west, east):
    west.put("2 2B02")
    talk(west, east)
    backup = west.backup()
    west.do(c.Cancel("2"))
    talk(west, east)
    west.restore(backup)
    talk(west, east)
    assert (east.queue, named(east, "Withdrawn")) == (["1A01"], ["2B02"])
    west.see("track B occupied")
    talk(west, east)
    assert east.queue == ["1A01", "2B02"]


def test_an_emptied_sender_is_told_what_it_had_sent(west, east):
    west.restore()
    west.send("2B02")
    talk(west, east)
    assert (east.queue, named(west), named(east)) == (["1A01", "2B02"], ["1A01"], ["1A01"])


def test_both_restored_to_the_same_message_have_nothing_to_tell(west, east):
    backups = west.backup(), east.backup()
    west.send("2B02")
    talk(west, east)
    west.restore(backups[0])
    east.restore(backups[1])
    west.send("3C03")
    talk(west, east)
    assert (east.queue, west.told(), east.told()) == (["1A01", "3C03"], [], [])


def test_the_loss_of_only_a_report_is_told_with_no_names(west, east):
    backup = east.backup()
    report(west)
    talk(west, east)
    east.restore(backup)
    talk(west, east)
    assert west.told() == east.told() == ["The link to FAR was out of step, as after a restore"]


def test_beyond_100_messages_an_old_train_is_named_and_a_new_one_is_sent(west, east):
    west.send("2B02")
    backup = west.backup()
    west.send(*(f"4D{n:03}" for n in range(101)))
    talk(west, east, 12)
    west.restore(backup)
    west.send("3C03")
    talk(west, east, 20)
    assert (len(east.queue), east.queue[-1]) == (104, "3C03")
    assert (named(west, "may have had"), len(named(east, "forgotten"))) == (["2B02"], 100)


@pytest.mark.parametrize("after", range(1, 10))
@pytest.mark.parametrize("crashing", [0, 1])
def test_a_crash_while_reconciling_tells_each_signaller_once(west, east, after, crashing):
    backup = west.backup()
    west.send("2B02")
    talk(west, east)
    west.restore(backup)
    west.send("3C03")
    for _ in range(after):
        exchange(west, east)
    (west, east)[crashing].restart()
    talk(west, east, 8)
    assert east.queue == ["1A01", "2B02", "3C03"]
    for box in (west, east):
        assert [a.count for a in box.state.alarms.values() if a.alarm == "out-of-step"] == [1]


def test_a_restore_is_noticed_though_the_first_heartbeats_are_lost(west, east):
    backup = east.backup()
    west.send("2B02")
    talk(west, east)
    east.restore(backup)
    west.send("3C03")
    for _ in range(30):
        exchange(west, east, lambda data: re.sub(rb"\[H1 E.*", b"", data))
    talk(west, east, 8)
    assert (east.queue, named(east)) == (["1A01", "3C03"], ["2B02"])


def test_a_neighbour_that_will_not_compare_is_a_failed_link(west, east):
    west.restart()
    for _ in range(100):
        exchange(west, east, lambda data: re.sub(rb"\[Y.*", b"", data))
    assert west.told("link-failed")[0].endswith("does not say what it has had")


def test_the_records_of_a_release_with_no_history_add_up_to_none(west):
    memory = Memory()
    memory.recall(START, [x for x in west.records if x.type != "link-noted"])
    link = memory.state.link("FAR")
    assert (link.last_sent, link.sent, link.has_history) == ("1A01", [], False)


def test_a_train_that_was_withdrawn_before_it_was_ever_delivered_is_named_too(west, east):
    west.put("1 2B02")
    backup = west.backup()
    west.do(c.Cancel("1"))
    talk(west, east)
    west.restore(backup)
    talk(west, east)
    assert (east.queue, named(west), named(east)) == (["1A01"], ["2B02"], ["2B02"])
