"""When the service archives, and how much."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from db.database import StorageError
from db.register import Register
from describer import Interpose
from describer.api.server import Retention
from describer.messages.commands import Move
from describer.messages.inputs import Tick
from describer.service.jobs.archive import ArchiveJob
from tests.kit.areas import START

POINTS = "from,location,event\n0101,WEST,depart"


def job_for(service, archive_before):
    archives = SimpleNamespace(archive_before=archive_before)
    history = SimpleNamespace(live=Register(service.journal), archives=archives)
    return ArchiveJob(service, history, Retention().days)


def test_it_runs_on_starting_and_at_0215_utc():
    scheduler = AsyncIOScheduler()
    ArchiveJob(None, None, 28).schedule(scheduler)
    [job] = scheduler.get_jobs()
    assert job.next_run_time < datetime.now(UTC) + timedelta(seconds=10)
    summer = datetime(2026, 7, 1, 12, tzinfo=UTC)
    assert job.trigger.get_next_fire_time(None, summer) == datetime(2026, 7, 2, 2, 15, tzinfo=UTC)


async def test_it_keeps_28_days_and_whatever_an_output_has_still_to_be_sent(bare_service):
    toml = '[[outputs]]\nname = "LOG"\ntype = "file"'
    async with bare_service(toml=toml, reporting_csv=POINTS) as service:
        await service.submit("NT", Interpose("0101", "1A23"), "test")
        reported = await service.submit("NT", Move("0101", "0103"), "test")
        latest = await service.submit("NT", Interpose("0101", "2B00"), "test")
        asked = []
        job = job_for(service, lambda _area, before, upto: asked.append((before, upto)))
        await job.run()
        Register(service.journal).move_cursor("NT", "LOG", (reported.seq, 99))
        await job.run()
    before = START - timedelta(days=28)
    assert asked == [(before, reported.seq - 1), (before, latest.seq)]


async def test_a_failure_is_an_alarm_until_it_next_works(bare_service):
    def fail(*_):
        raise StorageError("no room")

    async with bare_service() as service:
        for archive_before, alarms in [(fail, ["archive-failed"]), (lambda *_: None, [])]:
            await job_for(service, archive_before).run()
            await service.submit("NT", Tick(), "test")
            assert [alarm.alarm for alarm in service.areas["NT"].state.alarms.values()] == alarms
