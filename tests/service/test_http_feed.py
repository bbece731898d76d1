"""Watching a program that posts indications for silence."""

import asyncio

from describer.messages.inputs import Tick
from tests.kit.areas import scan
from tests.kit.processes import eventually


async def test_silence_is_a_lost_feed_until_the_next_scan(bare_service):
    async with bare_service(toml='[[feeds]]\ntype = "http"\nsilence_seconds = 2') as service:
        loop, state = asyncio.get_running_loop(), service.areas["NT"].state
        real_time, skipped = loop.time, 0
        loop.time = lambda: real_time() + skipped

        async def alarms_after_scan():
            await service.submit("NT", scan(), "api")
            await service.submit("NT", Tick(), "test")
            return [alarm.alarm for alarm in state.alarms.values()]

        assert await alarms_after_scan() == []
        skipped = 2
        await asyncio.to_thread(eventually, lambda: state.alarms)
        [alarm] = state.alarms.values()
        assert (alarm.alarm, "nothing heard for 2 s" in alarm.message) == ("feed-lost", True)
        assert await alarms_after_scan() == []
