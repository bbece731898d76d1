"""Messages that are refused, unreadable or given up, and the alarms that stay for them."""

import pytest

from describer.link import frame_types as m
from describer.link.frames import Frame, FrameDecoder, encode
from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages.alarms import AlarmKind
from tests.kit.linked import exchange, talk

FAULT = "transmission-fault"


def test_each_train_that_is_given_up_is_named_until_it_is_acknowledged(west, east):
    west.send("1A01", "1A02")
    west.wait(31 * 60)
    west.send("2B02")
    talk(west, east)
    for number in range(201):
        west.do(i.AlarmStarts(AlarmKind.OVERWRITTEN, str(number), "look"))
    west.restart()
    assert east.queue == ["2B02"]
    assert sorted(words.split(": ")[1][:24] for words in west.told(FAULT)) == [
        "1A01 was never delivered",
        "1A02 was never delivered",
    ]
    west.do(c.Acknowledge())
    assert west.alarms == []


def test_at_most_2000_alarms_wait_only_to_be_acknowledged(west):
    for number in range(2001):
        west.do(i.AlarmStarts(AlarmKind.TRANSMISSION_FAULT, f"FAR {number}", "lost"))
    assert west.cleared == [f"{FAULT}: too many alarms are waiting"]


def test_a_refusal_stays_at_both_ends_and_the_train_can_be_sent_by_hand(west, east):
    west.put("9 1A01")
    west.do(c.Transmit("FAR", "9", to="0999"))
    talk(west, east)
    west.do(c.Transmit("FAR", "9"))
    talk(west, east)
    assert east.queue == ["1A01"]
    assert west.told(FAULT) == ["Transmission fault to FAR: 1A01 was refused: 0999 is not accepted"]
    assert east.told(FAULT) == ["1A01 from FAR was refused: 0999 is not accepted"]


@pytest.mark.parametrize("description", ["", "a\0b", "\N{STEAM LOCOMOTIVE}" * 32])
def test_an_unfit_description_jams_nothing_and_goes_once_it_is_put_right(west, east, description):
    west.do(i.ForeignInterpose("1", description))
    west.send("1A01")
    talk(west, east)
    assert (east.queue, len(west.told(FAULT))) == (["1A01"], 1)
    west.restart()
    west.put("1 2B02")
    talk(west, east)
    assert (east.queue, west.told()) == (["1A01", "2B02"], [])


@pytest.mark.parametrize(
    "fields",
    [
        ("1", "0301", ""),
        ("x", "0301", "1A01"),
        ("1", "no such!", "1A01"),
        (),
        ("\0" * 60,) + ("",) * 2,
    ],
)
def test_a_sound_frame_that_cannot_be_read_is_refused_once(west, east, fields):
    talk(west, east)
    for _ in range(2):
        east.commit(east.end.receive(encode(Frame("I", ("A.1", *fields))), east.now, east.state))
    said = [m.from_frame(f) for f in FrameDecoder().feed(east.end.poll(east.now, east.state)[0])]
    refusals = [each.serial for each in said if isinstance(each, m.CheckBackFrame) and each.refusal]
    assert refusals == [("A", 1)] * 2
    [alarm] = east.state.alarms.values()
    assert (alarm.alarm, alarm.count, alarm.message.isprintable()) == (FAULT, 1, True)


def test_a_message_that_was_unreadable_is_no_sign_of_a_restore(west, east):
    def spoil(data):
        frames = FrameDecoder().feed(data)
        return b"".join(
            encode(f._replace(fields=f.fields[:2]) if f.type == "I" else f) for f in frames
        )

    west.send("1A01")
    for _ in range(20):
        exchange(west, east, spoil)
    west.restart()
    talk(west, east)
    assert (len(west.told(FAULT)), west.told()) == (1, [])
