"""Committing, and what becomes of inputs when a commit fails."""

import asyncio
import json
from datetime import timedelta

import pytest

from describer import Interpose
from describer.errors import InDoubtError, UnavailableError
from describer.messages.inputs import Tick
from tests.kit.areas import START, scan
from tests.kit.disks import Disk
from tests.kit.processes import eventually


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr("describer.service.journal_writer.RETRY_SECONDS", 0.01)


@pytest.fixture
async def service(bare_service):
    """1A23 is in 0101, and both tracks are clear."""
    async with bare_service() as service:
        await service.submit("NT", scan("track KA clear", "track KB clear"), "test")
        await service.submit("NT", Interpose("0101", "1A23"), "test")
        yield service


async def until(probe):
    await asyncio.to_thread(eventually, probe)


def shown(service):
    return service.areas["NT"].state.descriptions()


def stored_steps(service):
    entries = service.journal.entries("NT")
    return [(r.to, r.time) for entry in entries for r in entry.records if r.type == "step"]


async def test_nothing_is_answered_shown_or_published_until_it_is_stored(service):
    disk = Disk(service)
    disk.open.clear()
    with service.subscribers.subscribe(frozenset(["NT"])) as subscriber:
        subscriber.stale.clear()
        answer = service.submit("NT", scan("track KA occupied"), "test")
        await until(lambda: disk.commits)
        assert (answer.done(), shown(service), len(subscriber.queue)) == (
            False,
            {"0101": "1A23"},
            0,
        )
        disk.open.set()
        await answer
        assert (shown(service), len(subscriber.queue)) == ({"0103": "1A23"}, 1)


async def test_what_gathers_during_one_commit_makes_the_next(service):
    disk = Disk(service)
    disk.open.clear()
    answers = [service.submit("NT", Interpose("0105", "2B00"), "test")]
    await until(lambda: disk.commits)
    answers += [service.submit("NT", Interpose("0105", f"2B0{n}"), "test") for n in (1, 2, 3)]
    disk.open.set()
    numbers = [outcome.seq for outcome in await asyncio.gather(*answers)]
    assert disk.commits == [1, 3]
    assert [seq - numbers[0] for seq in numbers] == [0, 1, 2, 3]


@pytest.mark.parametrize("fails", ["before", "during", "after"])
async def test_news_outlasts_a_failed_commit_once_in_order_and_at_its_own_times(service, fails):
    disk = Disk(service)
    disk.fails = fails
    service.now = first = START + timedelta(seconds=10)
    # There are two, so that working them again would change something.
    answers = [service.submit("NT", scan(f"track KA {s}"), "test") for s in ("occupied", "unknown")]
    await until(lambda: service.outage)
    disk.fails = "before"
    service.now = second = START + timedelta(seconds=20)
    answers.append(service.submit("NT", scan("track KB occupied"), "test"))
    assert not service.is_serving("NT")

    service.now = START + timedelta(seconds=30)
    disk.fails = None
    await asyncio.gather(*answers)
    await until(lambda: service.is_serving("NT") and service.areas["NT"].state.alarms)
    assert stored_steps(service) == [("0103", first), ("0105", second)]
    stored = [json.loads(row.input) for row in service.journal.rows("NT")]
    assert sum("occupied" in str(given) for given in stored) == 2
    assert [alarm.alarm for alarm in service.areas["NT"].state.alarms.values()] == ["not-recorded"]


@pytest.mark.parametrize("fails", ["during", "after"])
async def test_a_command_whose_commit_was_cut_off_may_have_been_stored(service, fails):
    disk = Disk(service)
    disk.fails = fails
    with pytest.raises(InDoubtError):
        await service.submit("NT", Interpose("0105", "2B00"), "test")
    with pytest.raises(UnavailableError, match=r"not being recorded: the disk has gone$"):
        service.submit("NT", Interpose("0103", "3C00"), "test")
    disk.fails = None
    await until(lambda: service.is_serving("NT"))
    assert set(shown(service).values()) == ({"1A23", "2B00"} if fails == "after" else {"1A23"})


async def test_news_held_while_a_commit_hangs_goes_after_the_news_in_that_commit(service):
    disk = Disk(service)
    disk.open.clear()
    answers = [service.submit("NT", scan("track KA occupied"), "test")]
    await until(lambda: disk.commits)
    service.suspend("not being recorded")
    answers.append(service.submit("NT", scan("track KB occupied"), "test"))
    disk.fails = "before"
    disk.open.set()
    await until(lambda: len(disk.commits) > 1)
    disk.fails = None
    await asyncio.gather(*answers)
    assert shown(service) == {"0105": "1A23"}


async def test_news_that_comes_while_it_is_catching_up_is_not_left_behind(service):
    disk = Disk(service)
    disk.open.clear()
    service.suspend("not being recorded")
    service.submit("NT", scan("track KA occupied"), "test")
    await until(lambda: disk.commits)
    service.submit("NT", scan("track KB occupied"), "test")
    disk.open.set()
    await until(lambda: service.is_serving("NT"))
    await service.submit("NT", scan(), "test")
    assert shown(service) == {"0105": "1A23"}


async def test_a_node_that_may_be_deposed_does_not_even_say_that_nothing_changed(service):
    Disk(service).fails = "before"
    service.leadership.is_sure = lambda _: False
    with pytest.raises(UnavailableError):
        await service.submit("NT", Tick(), "test")


async def test_an_outage_stands_while_the_journal_can_be_read_but_not_written(service):
    disk = Disk(service)
    disk.fails = "before"
    service.suspend("not being recorded")
    await until(lambda: disk.checks > 1)
    assert (service.is_serving("NT"), disk.commits) == (False, [])


async def test_up_to_50000_inputs_wait(service):
    Disk(service).fails = "before"
    service.suspend("not being recorded")
    nothing = scan()
    for _ in range(49_999):
        service.take("NT", nothing, "test", START)
    service.submit("NT", nothing, "test")
    with pytest.raises(UnavailableError, match="too many inputs"):
        service.submit("NT", nothing, "test")
    await service.shed_load(["NT"], deposed=True)


async def test_waiting_inputs_go_if_the_node_loses_the_load(service):
    service.suspend("not being recorded")
    answer = service.submit("NT", scan("track KA occupied"), "test")
    await service.shed_load(["NT"], deposed=True)
    with pytest.raises(UnavailableError, match="another node has taken over NT"):
        await answer
    assert (len(service.backlog), stored_steps(service)) == (0, [])


async def test_what_was_taken_is_stored_before_a_hand_over(service):
    service.take("NT", scan("track KA occupied"), "feed", None)
    await service.shed_load(["NT"], deposed=False)
    assert stored_steps(service) == [("0103", START)]


async def test_waiting_inputs_go_if_the_node_stops_and_the_log_says_so(bare_service, caplog):
    async with bare_service() as service:
        Disk(service).fails = "before"
        answer = service.submit("NT", scan("track KA occupied"), "test")
        await until(lambda: service.outage)
    assert isinstance(answer.exception(), UnavailableError)
    assert "never stored" in caplog.text
