"""Commands and their undoing, against an engine with no service round it."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from describer.messages import commands as c
from describer.messages.api_responses import Outcome
from tests.kit.consoles import view_of
from tui.model.command_sender import CommandSender, Reply


class EngineClient:
    def __init__(self, box):
        self.box = box

    def send(self, area, command):
        return Outcome(0, self.box.engine.apply(self.box.time, command))


@pytest.fixture
def b(box):
    made = box("1,2,A\n2,3,B\n4,5,C", berths_csv="berth,role\n1,entry")
    made.put("1 1A01", "2 2B02", "4 4D04")
    for command in (c.Queue("1", "1A02"), c.Attach("4", "0B01"), c.Hold("4"), c.WriteNote("Old")):
        made.do(command)
    return made


@pytest.fixture
def replies():
    return []


@pytest.fixture
def sender(b, replies):
    return CommandSender(EngineClient(b), {"NT": view_of(b)}, replies.append)


def picture(state):
    trains = {berth: state.approaching(berth) for berth in state.berths}
    return trains, set(state.held), [note.title for note in state.notes.values()]


@pytest.mark.parametrize(
    "command",
    [
        c.Interpose("3", "3C03"),
        c.Interpose("2", "9Z99"),
        c.Cancel("2"),
        c.Hold("2"),
        c.Release("4"),
        c.Move("2", "3"),
        c.Queue("1", "1A03"),
        c.Unqueue("1", 2),
        c.Reorder("1", 2, 1),
        c.Attach("2", "0B02"),
        c.Detach("4", to="3"),
        c.WriteNote("New"),
        c.WriteNote("Changed", id=1),
        c.RemoveNote(1),
    ],
    ids=lambda command: type(command).__name__,
)
async def test_each_action_can_be_undone(b, sender, replies, command):
    before = picture(b.state)
    await sender.send("NT", command)
    assert picture(b.state) != before
    await sender.undo()
    assert picture(b.state) == before
    assert replies[-1].text.startswith("Undone: ")


async def test_the_last_20_actions_can_be_undone(b, sender, replies):
    for number in range(1, 23):
        await sender.send("NT", c.Interpose("2", f"A{number}"))
    for _ in range(21):
        await sender.undo()
    assert b.berths["0002"] == "A2"
    assert replies[-1] == Reply("there is nothing to undo", refused=True)


async def test_it_is_too_late_once_the_train_has_gone(b, sender, replies):
    await sender.send("NT", c.Interpose("3", "3C03"))
    b.do(c.Cancel("3"))
    await sender.undo()
    assert replies[-1] == Reply("too late to undo: 3C03 is no longer in the area", refused=True)


async def test_a_command_does_not_wait_for_threads_that_lists_have_taken(sender, replies):
    loop, finished = asyncio.get_running_loop(), threading.Event()
    loop.set_default_executor(ThreadPoolExecutor(1))
    slow_list = loop.run_in_executor(None, finished.wait, 20)
    await sender.send("NT", c.Interpose("3", "3C03"))
    assert (slow_list.done(), len(replies)) == (False, 1)
    finished.set()
