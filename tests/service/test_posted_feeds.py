"""What programs have posted, through their silences and the service's own absences."""

import asyncio

import pytest
from msgspec import UNSET

from describer import Interpose
from describer.errors import UnavailableError
from describer.messages.inputs import FeedLost, FeedRestored, ForeignInterpose, Scan, Tick
from describer.service.posted_feeds import NoSuchFeedError
from describer.service.requests import take_request
from tests.kit.areas import scan, write_area
from tests.kit.disks import Disk
from tests.kit.processes import eventually
from tests.kit.services import STEPS

WATCHED = '[[feeds]]\ntype = "http"\nsilence_seconds = 2\n'
WIRED = '[[feeds]]\ntype = "jmri-mqtt"\n'
CLEAR = "track KA clear", "track KB clear"
# While the service was away, 1A23 left the area. Another train is now on KB.
LATER = "track KA clear", "track KB occupied"


async def post(service, *changes, feed=None, key=None):
    outcome = await take_request(service, "NT", scan(*changes), "api", key, feed)
    await service.submit("NT", Tick(), "test")
    return outcome


def state(service):
    return service.areas["NT"].state


def alarms(service):
    return sorted(alarm.alarm for alarm in state(service).alarms.values())


async def skip(service, seconds):
    """Lets the loop's timers run, as if this long had passed."""
    loop = asyncio.get_running_loop()
    before = loop.time
    loop.time = lambda: before() + seconds
    await asyncio.sleep(0.01)
    await service.submit("NT", Tick(), "test")


@pytest.fixture
def restarted(bare_service):
    """Gives a context with a service that stopped, with 1A23 in 0103, so many seconds ago."""

    async def run(after, toml=""):
        async with bare_service(toml=toml) as service:
            await post(service, *CLEAR)
            await service.submit("NT", Interpose("0103", "1A23"), "test")
        return bare_service(toml=toml, after=after)

    return run


async def test_silence_is_a_lost_feed_until_the_next_scan(bare_service):
    async with bare_service(toml=WATCHED) as service:
        await post(service)
        assert alarms(service) == []
        await skip(service, 2)
        [alarm] = state(service).alarms.values()
        assert (alarm.alarm, "nothing heard for 2 s" in alarm.message) == ("feed-lost", True)
        await post(service)
        assert alarms(service) == []


@pytest.mark.parametrize(("toml", "after"), [(WATCHED, 2), ("", 5)])
async def test_a_brief_absence_is_no_gap(restarted, toml, after):
    async with await restarted(after, toml) as service:
        await post(service, *LATER)
        assert (state(service).descriptions(), alarms(service)) == ({"0105": "1A23"}, [])


@pytest.mark.parametrize(("toml", "after"), [(WATCHED, 3), ("", 31), (WATCHED + WIRED, 3)])
async def test_after_a_longer_one_the_state_that_is_posted_steps_nothing(restarted, toml, after):
    async with await restarted(after, toml) as service:
        await post(service, *LATER)
        assert state(service).descriptions() == {"0103": "1A23"}
        assert [alarm.description for alarm in state(service).alarms.values()] == ["1A23"]


@pytest.mark.parametrize("after", [6, 30])
async def test_an_unwatched_program_may_be_sending_again_for_half_a_minute(restarted, after):
    async with await restarted(after) as service:
        await post(service, *LATER)
        assert state(service).descriptions() == {"0105": "1A23"}
        assert alarms(service) == ["may-have-moved"]


@pytest.mark.parametrize(("toml", "after"), [(WATCHED, 60), ("", 60), ("", 10)])
async def test_a_restart_in_which_nothing_moved_raises_nothing(restarted, toml, after):
    async with await restarted(after, toml) as service:
        await post(service, *CLEAR)
        await post(service, "track KB occupied")
        assert (state(service).descriptions(), alarms(service)) == ({"0105": "1A23"}, [])


async def test_an_unwatched_program_that_sends_changes_alone_steps_with_a_warning(restarted):
    async with await restarted(60) as service:
        await post(service)
        await post(service, "track KB occupied")
        assert state(service).descriptions() == {"0105": "1A23"}
        assert alarms(service) == ["may-have-moved"]


async def test_a_state_that_is_posted_in_pieces_is_warned_of(restarted):
    async with await restarted(60) as service:
        await post(service, "track KA clear")
        assert alarms(service) == ["may-have-moved"]


async def test_a_watched_program_is_told_what_it_has_yet_to_post_again(restarted):
    async with await restarted(60, WATCHED) as service:
        assert state(service).inputs == {}
        answers = [await post(service, *changes) for changes in ((), CLEAR[:1], CLEAR[1:])]
        assert [a.unknown for a in answers] == [["track KA", "track KB"], ["track KB"], UNSET]


async def test_a_gap_is_remembered_through_a_second_restart(restarted, bare_service):
    toml = 'recovery = "off"\n' + WATCHED
    async with await restarted(60, toml):
        pass
    async with bare_service(toml=toml, after=60) as service:
        await post(service, *CLEAR)
        assert alarms(service) == ["may-have-moved"]


async def test_a_gap_is_remembered_through_a_reload(restarted):
    async with await restarted(0, 'recovery = "off"\n' + WATCHED) as service:
        await skip(service, 2)
        await service.change_area(service.definitions["NT"], None, "test")
        await post(service, *CLEAR)
        assert alarms(service) == ["may-have-moved"]


async def test_posted_moves_keep_a_feed_alive_and_have_gaps_too(bare_service):
    toml = 'mode = "follow"\n' + WATCHED
    move = ForeignInterpose("0101", "1A23")
    async with bare_service(toml=toml) as service:
        for _ in range(2):
            await take_request(service, "NT", move, "api")
            await skip(service, 1.2)
        assert alarms(service) == []
    async with bare_service(toml=toml, after=60) as service:
        await take_request(service, "NT", move, "api")
        await service.submit("NT", Tick(), "test")
        assert alarms(service) == ["may-have-moved"]


@pytest.mark.parametrize(
    ("first", "again", "told"),
    [("a", "a", []), ("a", "b", ["may-have-moved"]), (None, None, ["may-have-moved"])],
)
async def test_only_its_key_shows_that_a_refused_post_was_not_dropped(
    restarted, first, again, told
):
    async with await restarted(0) as service:
        disk = Disk(service)
        disk.fails = "before"
        with pytest.raises(UnavailableError):
            await post(service, "track KB occupied", key=first)
        disk.fails = None
        await asyncio.to_thread(eventually, lambda: service.is_serving("NT"))
        await post(service, "track KB occupied", key=again)
        assert state(service).descriptions() == {"0105": "1A23"}
        assert alarms(service) == [*told, "not-recorded"]


async def test_each_feed_loses_only_its_own_inputs(bare_service):
    toml = WIRED + WATCHED + WATCHED.replace("2", '60\nname = "yard"')
    steps = "1,2,KA\n2,3,KB\n3,4,KC\n"
    async with bare_service(steps, toml=toml) as service:
        wired = Scan(scan("track KA clear").indications, feed="jmri-mqtt")
        await service.submit("NT", wired, "feed")
        await post(service, "track KB clear")
        await post(service, "track KC clear", feed="yard")
        await skip(service, 2)
        assert set(state(service).inputs) == {"track KA", "track KC"}
        await service.submit("NT", FeedLost("jmri-mqtt", "gone"), "feed")
        assert set(state(service).inputs) == {"track KC"}
        with pytest.raises(NoSuchFeedError):
            await post(service, feed="jmri-mqtt")


@pytest.mark.parametrize("name", ["jmri-mqtt", "renamed"])
async def test_a_restart_is_a_gap_in_a_wired_feed_that_is_one_of_several(bare_service, name):
    async with bare_service(toml=WIRED + WATCHED) as service:
        await service.submit("NT", Scan(scan(*CLEAR).indications, feed="jmri-mqtt"), "feed")
        await service.submit("NT", Interpose("0103", "1A23"), "test")
    async with bare_service(toml=f'{WIRED}name = "{name}"\n{WATCHED}', after=30) as service:
        assert state(service).inputs == {}
        await service.submit("NT", Scan(scan(*LATER).indications, True, name), "feed")
        await service.submit("NT", FeedRestored(name, missed=True), "feed")
        assert [alarm.description for alarm in state(service).alarms.values()] == ["1A23"]


@pytest.mark.slow
def test_a_takeover_is_a_gap_too(start_service, postgresql, tmp_path):
    area = write_area(tmp_path / "nt", STEPS, toml=WATCHED.replace("2", "1"))
    first, second = (start_service(area, db=postgresql) for _ in range(2))
    first.see(*CLEAR)
    first.put("0103", "1A23")
    first.kill()
    eventually(lambda: second.status() == "serving")
    second.see(*LATER)
    assert second.berths() == {"0103": "1A23"}
    assert "1A23" in [alarm["description"] for alarm in second.get("/areas/NT/alarms")]
