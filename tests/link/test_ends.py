"""A box's end and a satellite's, joined with no port, on a clock that the test moves."""

import pytest

from describer.link import frame_types as m
from describer.link.box_end import BoxEnd
from describer.link.frames import Frame, FrameDecoder, encode
from describer.link.satellite_end import SatelliteEnd
from describer.messages.commands import Queue
from stepping_tables.settings.serial_lines import SerialLine

LINK = '[[links]]\nname = "Y"\nport = "loop://"\nsatellite = true\naccept = [1, 9]'


class Pair:
    def __init__(self, box):
        self.box = box
        self.now = 0
        self.main = BoxEnd("NT", box.area.boundaries["Y"], 0)
        self.fringe = SatelliteEnd(SerialLine("none"), "A", 0)
        self.talk()

    def talk(self, seconds=1):
        """Runs both ends, and returns the frames that the main box sent."""
        sent = b""
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            self.commit(self.main.receive(self.fringe.poll(self.now), self.now, self.box.state))
            data, inputs = self.main.poll(self.now, self.box.state)
            self.commit(inputs)
            self.fringe.receive(data, self.now)
            sent += data
        return decoded(sent)

    def commit(self, inputs):
        for given in inputs:
            self.box.do(given)
            self.main.committed(given, self.now, self.box.state)

    def key(self, keys):
        for key in keys:
            self.fringe.key(key, self.now)
        self.talk()
        return self.fringe.set_up

    def dispatch(self, count):
        for number in range(1, count + 1):
            self.box.put(f"2 6F0{number}")
            self.box.see("track A occupied")
            self.box.see("track A clear")
            self.box.wait(10)
        self.talk()


def decoded(data):
    return [m.from_frame(frame) for frame in FrameDecoder().feed(data)]


def wire(frame):
    return encode(m.to_frame(frame))


@pytest.fixture
def pair(box):
    return Pair(box("1,2,B\n9,2,C\n2,3,A\n2,Y:YARD,A", toml=LINK))


def test_the_set_up_is_only_what_the_main_box_echoes(pair):
    pair.fringe.key("6", pair.now)
    assert pair.fringe.set_up == ""
    assert pair.key("Z?9") == "6Z9"
    assert pair.key("<") == "6Z"
    assert pair.key("!") == ""


def test_a_satellite_is_told_the_areas_description_pattern(pair, box):
    assert (pair.fringe.station.peer.pattern, pair.fringe.description_pattern) == ("", "#@##")
    model = Pair(box("1,2,B\n9,2,C", toml=f'description_pattern = "D####, ##"\n{LINK}'))
    assert model.fringe.description_pattern == "D####,##"
    model.fringe.receive(wire(m.HeartbeatFrame(1, "NT", True, pattern="[(")), model.now)
    assert model.fringe.description_pattern == "#@##"


def test_a_key_that_is_lost_is_not_sent_again(pair):
    pair.fringe.key("6", pair.now)
    assert b"[K6]" in pair.fringe.poll(pair.now)
    pair.talk(5)
    assert pair.fringe.set_up == ""


def test_the_set_up_goes_to_the_first_berth_accepted_with_its_ref_equal_to_its_number(pair):
    with pytest.raises(ValueError, match="Key a description"):
        pair.fringe.transmit(pair.now)
    pair.key("6Z99")
    pair.fringe.transmit(pair.now)
    assert pair.fringe.pending == m.OfferFrame(m.Serial("A", 1), 1, "", ("6Z99",))
    with pytest.raises(ValueError, match="Wait for the last check-back"):
        pair.fringe.transmit(pair.now)
    pair.talk()
    assert pair.box.berths == {"0001": "6Z99"}
    assert (pair.fringe.pending, pair.fringe.display.last_sent) == (None, "6Z99")
    assert pair.key("7") == "7"


def test_nothing_is_checked_back_until_it_is_committed(pair):
    offer = m.OfferFrame(m.Serial("A", 1), 1, "", ("6Z99",))
    inputs = pair.main.receive(wire(offer), pair.now, pair.box.state)
    assert m.CheckBackFrame(offer.serial) not in pair.talk()
    pair.commit(inputs)
    assert m.CheckBackFrame(offer.serial) in pair.talk()


def test_a_satellite_alarms_after_three_tries_which_is_4_and_a_half_seconds(pair):
    pair.key("6Z99")
    pair.fringe.transmit(pair.now)
    assert pair.fringe.alarm(pair.now + 4.4) is None
    assert pair.fringe.alarm(pair.now + 4.6) == "Transmission fault: no check-back yet"


def test_a_satellite_is_shown_5_trains_and_the_total_until_each_arrives(pair):
    pair.dispatch(7)
    assert pair.fringe.display.total == 7
    assert pair.fringe.display.approaching == ("6F01", "6F02", "6F03", "6F04", "6F05")
    pair.fringe.clear_first(pair.now)
    pair.talk()
    assert (pair.fringe.display.total, pair.fringe.display.approaching[0]) == (6, "6F02")


def test_the_display_is_sent_again_only_while_the_digest_is_not_current(pair):
    def displays(frames):
        return [frame for frame in frames if isinstance(frame, m.DisplayFrame)]

    [heartbeat] = decoded(pair.fringe.poll(pair.now + 3))
    assert heartbeat.shown == wire(pair.fringe.display).decode().strip()[-4:]
    assert displays(pair.talk(6)) == []
    pair.main.receive(wire(heartbeat._replace(shown="0000")), pair.now, pair.box.state)
    assert displays(pair.talk()) == [pair.fringe.display]


def test_a_heartbeat_that_cannot_hear_empties_the_set_up_at_either_end(pair):
    pair.key("6Z")
    pair.fringe.receive(wire(m.HeartbeatFrame(1, "NT", hears=False)), pair.now)
    assert pair.fringe.set_up == ""
    assert pair.key("9") == "6Z9"
    pair.main.receive(wire(m.HeartbeatFrame(1, "FRINGE", hears=False)), pair.now, pair.box.state)
    assert pair.key("1") == "1"


def test_a_satellite_checks_back_a_withdrawal_and_otherwise_ignores_it(pair):
    before, serial = pair.fringe.display, m.Serial("B", 7)
    pair.fringe.receive(wire(m.WithdrawalFrame(serial, 1)), pair.now)
    assert m.CheckBackFrame(serial) in decoded(pair.fringe.poll(pair.now))
    assert pair.fringe.display == before


def test_an_answer_lists_5_trains_and_the_total(pair):
    for number in range(6):
        pair.box.do(Queue("1", f"1A0{number}"))
    pair.main.receive(wire(m.QuestionFrame(4, "1A*")), pair.now, pair.box.state)
    places = tuple(("0001", f"1A0{number}") for number in range(5))
    assert m.AnswerFrame(4, 6, places) in pair.talk()


def restore(pair, memory):
    pair.box.engine.memory = memory
    pair.box.restart()
    pair.main = BoxEnd("NT", pair.box.area.boundaries["Y"], pair.now)
    pair.talk(4)


def out_of_step(pair):
    return [a.message for a in pair.box.state.alarms.values() if a.alarm == "out-of-step"]


def test_a_satellites_train_that_a_restored_main_box_has_lost_is_named_at_both(pair):
    backup = pair.box.engine.memory.duplicate()
    pair.key("6Z99")
    pair.fringe.transmit(pair.now)
    pair.talk()
    restore(pair, backup)
    assert out_of_step(pair)[0].endswith("lost at this box, and not sent again: 6Z99")
    assert pair.fringe.alarm(pair.now).endswith("lost at the main box, and not sent again: 6Z99")
    pair.fringe.acknowledge(pair.now)
    restore(pair, pair.box.engine.memory)
    assert pair.fringe.alarm(pair.now) is None


def test_a_train_that_has_gone_from_a_satellites_list_in_a_restore_is_named_at_both(pair):
    pair.box.wired = True
    restore(pair, pair.box.engine.memory)
    backup = pair.box.engine.memory.duplicate()
    pair.dispatch(1)
    restore(pair, backup)
    assert out_of_step(pair)[0].endswith("forgotten at this box: 6F01")
    assert pair.fringe.alarm(pair.now).endswith("forgotten at the main box: 6F01")


def test_a_satellite_that_is_switched_off_and_on_is_not_out_of_step(pair):
    pair.box.wired = True
    restore(pair, pair.box.engine.memory)
    for series in "BC":
        pair.dispatch(1)
        pair.key("6Z99")
        pair.fringe.transmit(pair.now)
        pair.talk()
        pair.fringe = SatelliteEnd(SerialLine("none"), series, pair.now)
        pair.talk(4)
    assert (out_of_step(pair), pair.fringe.alarm(pair.now)) == ([], None)
    assert pair.fringe.display.total == 2


def test_a_satellite_refuses_what_it_cannot_read(pair):
    pair.fringe.receive(encode(Frame("I", ("B.7", "1", "", ""))), pair.now)
    refusal = m.CheckBackFrame(m.Serial("B", 7), "'' is not a description")
    assert refusal in decoded(pair.fringe.poll(pair.now))
