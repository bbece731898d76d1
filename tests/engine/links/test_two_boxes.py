"""Two engines back to back, with a link that works only when told to."""

import pytest

from describer import Engine
from describer.link.box_end import BoxEnd
from describer.messages import commands as c
from tests.kit.areas import Box, write_area

STEPS = """
    1,2,A
    2,3,B,2A
    2,9,B,2B
    1,FAR:0301,,2A,,SIGNAL 1 OFF AND SIGNAL 2 OFF
    2,FAR:0301,,2A,,SIGNAL 2 OFF
    2,FAR:0301,B,2A
    """
LINK = '[[links]]\nname = "{}"\nport = "loop://"\naccept = ["0301"]\nlast_sent = "LAST"\n'


class Boxes:
    def __init__(self, folder, steps=STEPS, far_steps="301,302,C"):
        self.near = Box(write_area(folder / "near", steps, toml=LINK.format("FAR")))
        far_links = LINK.format("NEAR") + '[[links]]\nname = "ON"\nport = "loop://"'
        self.far = Box(write_area(folder / "far", far_steps, area_id="EA", toml=far_links))
        self.now = 0
        self.restart()
        self.talk()

    def restart(self):
        self.ends = {}
        for box, link in ((self.near, "FAR"), (self.far, "NEAR")):
            box.engine = Engine(box.area, box.engine.memory.duplicate(), wired=True)
            self.ends[box] = BoxEnd(box.area.id, box.area.boundaries[link], self.now)

    def talk(self, seconds=3, *, answers=True):
        for _ in range(seconds * 10):
            self.now += 0.1
            for box, other in ((self.near, self.far), (self.far, self.near)):
                data, inputs = self.ends[box].poll(self.now, box.state)
                heard = data if answers or box is self.near else b""
                self._commit(box, inputs)
                self._commit(other, self.ends[other].receive(heard, self.now, other.state))

    def _commit(self, box, inputs):
        for given in inputs:
            box.do(given)
            self.ends[box].committed(given, self.now, box.state)

    @property
    def delivered(self):
        self.talk()
        return [train.description for train in self.far.state.approaching("0301")]

    def send_ahead(self, description="1A23"):
        self.near.put(f"1 {description}")
        self.near.see("route 2A set", "signal 1 off", "signal 2 off")

    def pass_last_signal(self, description):
        self.near.put(f"2 {description}")
        self.near.see("route 2A set", "track B clear")
        self.near.wait(3)
        self.near.see("track B occupied")


@pytest.fixture
def boxes(tmp_path):
    return Boxes(tmp_path)


def faults(box):
    return [a for a in box.state.alarms.values() if a.alarm == "transmission-fault"]


def test_last_sent_fills_only_on_the_check_back_and_the_receiver_is_warned(boxes):
    boxes.pass_last_signal("1A23")
    boxes.talk(answers=False)
    assert (boxes.far.berths, boxes.far.alarms) == ({"0301": "1A23"}, ["received 0301"])
    assert "LAST" not in boxes.near.berths
    boxes.restart()
    assert boxes.delivered == ["1A23"]
    assert boxes.near.berths["LAST"] == "1A23"


def test_early_transmission_waits_for_the_road_and_goes_once(boxes):
    near = boxes.near
    near.put("1 1A23")
    near.see("route 2A set", "signal 1 off")
    assert boxes.delivered == []
    near.see("signal 2 off")
    assert boxes.delivered == ["1A23"]
    near.see("track A occupied", "signal 1 on")
    near.see("signal 2 on", "route 2A unset")
    near.wait(2)
    near.see("track B occupied")
    near.wait(60)
    assert (boxes.delivered, near.alarms) == (["1A23"], [])


def test_a_signal_put_back_withdraws_nothing_but_a_changed_route_does(boxes):
    boxes.send_ahead()
    boxes.near.see("signal 2 on")
    boxes.near.wait(10)
    assert boxes.delivered == ["1A23"]
    boxes.near.see("route 2A unset")
    boxes.restart()
    boxes.near.wait(3)
    assert (boxes.delivered, "LAST" in boxes.near.berths) == ([], False)
    boxes.near.see("route 2A set", "signal 2 off")
    assert boxes.delivered == ["1A23"]


def test_a_train_that_goes_another_way_within_grace_is_withdrawn(boxes):
    boxes.send_ahead()
    boxes.near.see("track A occupied")
    assert boxes.delivered == ["1A23"]
    boxes.near.see("route 2A unknown", "route 2B set", "track B occupied")
    assert boxes.delivered == []


def test_a_new_description_corrects_the_right_train_in_the_queue(boxes):
    boxes.far.put("301 1A23")
    boxes.send_ahead()
    assert boxes.delivered == ["1A23", "1A23"]
    boxes.near.put("1 1B99")
    boxes.near.do(c.Attach("1", "0B01"))
    assert boxes.delivered == ["1A23", "1B99"]
    assert boxes.far.state.queues["0301"][0].attached.description == "0B01"
    assert boxes.near.berths["LAST"] == "1B99"


def test_the_receiving_signaller_is_told_but_not_overruled(boxes):
    boxes.send_ahead()
    boxes.talk()
    boxes.far.put("301 2B02")
    boxes.far.see("track C occupied")
    boxes.near.put("1 3C03")
    boxes.talk()
    boxes.near.do(c.Cancel("1"))
    boxes.talk()
    assert boxes.far.berths == {"0302": "2B02"}
    told = [r.message for r in boxes.far.records if r.type == "alarm"]
    assert "which is unchanged" in told[1]
    assert "is kept in 0302" in told[2]


def test_an_undescribed_train_alarms_at_the_neighbour_until_it_is_described(boxes):
    boxes.send_ahead("****")
    assert (boxes.delivered, boxes.far.alarms) == (["****"], ["not-described 0301"])
    boxes.near.put("1 6K20")
    assert (boxes.delivered, boxes.far.alarms) == (["6K20"], ["received 0301"])


def test_a_description_left_behind_is_not_mistaken_for_the_next_train(tmp_path):
    boxes = Boxes(tmp_path, "2,FAR:0301,B,2A")
    for description in ("1A01", "1A02"):
        boxes.pass_last_signal(description)
    boxes.talk()
    boxes.near.do(c.Cancel("2"))
    assert boxes.delivered == ["1A01", "1A02"]


@pytest.mark.parametrize("first_got_through", [False, True])
def test_after_an_outage_only_what_is_still_true_is_delivered(boxes, first_got_through):
    boxes.pass_last_signal("1A01")
    if first_got_through:
        boxes.talk(answers=False)
    boxes.near.do(c.Cancel("3"))
    boxes.pass_last_signal("1A02")
    boxes.near.put("3 1B02")
    boxes.near.do(c.Move("3", "9"))
    boxes.pass_last_signal("1A03")
    boxes.near.do(c.Cancel("3"))
    boxes.pass_last_signal("1A04")
    assert boxes.delivered == ["1B02", "1A04"]
    ever_shown = {r.description for r in boxes.far.records if r.type in ("interpose", "queue")}
    assert ever_shown == {"1B02", "1A04"} | ({"1A01"} if first_got_through else set())


def test_a_description_too_late_to_be_of_use_is_given_up_with_an_alarm(boxes):
    boxes.pass_last_signal("1A01")
    boxes.near.wait(31 * 60)
    boxes.restart()
    boxes.near.put("3 1B01")
    assert boxes.delivered == []
    assert "never delivered" in faults(boxes.near)[0].message


def test_the_life_of_a_transmission_fault(boxes):
    near = boxes.near
    boxes.send_ahead("1A01")
    assert near.wait(60) == []
    near.see("track A occupied")
    near.see("track B occupied")
    boxes.restart()
    assert near.wait(10) == ["transmission-fault None"]
    near.do(c.Acknowledge())
    boxes.pass_last_signal("1A02")
    near.wait(10)
    [fault] = faults(near)
    assert (fault.count, fault.id in near.state.acknowledged) == (2, False)
    assert (boxes.delivered, faults(near)) == (["1A01", "1A02"], [])


def test_a_neighbour_may_write_only_where_it_is_accepted(boxes):
    boxes.near.do(c.Transmit("FAR", description="1A01", to="302"))
    boxes.talk()
    assert (boxes.far.berths, boxes.near.berths) == ({}, {})
    assert "0302 is not accepted" in faults(boxes.near)[0].message


def test_manual_transmission_goes_once(boxes):
    boxes.near.put("2 1A23")
    boxes.near.do(c.Transmit("far", "2"))
    assert "already been sent" in boxes.near.do(c.Transmit("FAR", "2"))[0]
    boxes.near.see("route 2A set", "track B occupied")
    assert boxes.delivered == ["1A23"]


def test_onward_transmission_passes_on_corrections_and_withdrawals(tmp_path):
    boxes = Boxes(tmp_path, far_steps="301,ON:0001")

    def onward():
        boxes.talk()
        return [(o.occupant.description, o.withdrawal) for o in boxes.far.state.link("ON").owed]

    boxes.send_ahead()
    assert onward() == [("1A23", False)]
    boxes.near.put("1 1B23")
    assert onward() == [("1B23", False)]
    boxes.near.do(c.Cancel("1"))
    assert onward() == [("1B23", True)]


@pytest.mark.parametrize("sent_since", [1, 3])
def test_a_box_restored_from_a_backup_is_not_taken_for_a_repeat(boxes, sent_since):
    boxes.near.do(c.Transmit("FAR", description="A"))
    boxes.talk()
    backup = boxes.near.engine.memory.duplicate()
    for number in range(sent_since):
        boxes.near.do(c.Transmit("FAR", description=f"B{number}"))
    before = boxes.delivered
    boxes.near.engine.memory = backup
    boxes.restart()
    boxes.near.wait(5)
    boxes.near.do(c.Transmit("FAR", description="C"))
    assert boxes.delivered == [*before, "C"]
