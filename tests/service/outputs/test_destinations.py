"""Reports sent to log files, and over a link."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from benchmarks.ports import reserved_port
from db.register import FiledReport
from describer import AreaError, load_area
from describer.messages.records import Report
from describer.service.outputs.destinations import LogFiles
from tests.kit.areas import START, write_area
from tests.kit.consoles import console_on
from tests.kit.outputs import area_with, run_trains
from tests.kit.processes import eventually


@pytest.mark.slow
def test_log_files_take_what_their_rules_say_once_across_a_kill(start_service, tmp_path):
    toml = '[[outputs]]\nname = "ALL"\ntype = "file"\n'
    toml += '[[outputs]]\nname = "FREIGHT"\ntype = "file"\nclasses = [6, 7]'
    service = start_service(area := area_with(tmp_path / "nt", toml))

    def logged(name):
        return [
            line.split()[2]
            for path in sorted(area.glob(f"reports/NT-{name}-*.log"))
            for line in path.read_text().splitlines()
        ]

    run_trains(service, "1A01", "6K02")
    eventually(lambda: logged("FREIGHT"))
    run_trains(service, "7K03")
    service.kill()
    service.start()
    run_trains(service, "2B04")
    eventually(lambda: logged("ALL")[-1:] == ["2B04"] and len(logged("FREIGHT")) > 1)
    assert (logged("ALL"), logged("FREIGHT")) == (
        ["1A01", "6K02", "7K03", "2B04"],
        ["6K02", "7K03"],
    )


def filed(description, time):
    report = Report(
        time=time,
        area="NT",
        description=description,
        train=1,
        location="WEST",
        event="depart",
        direction=None,
        platform=None,
        booked=None,
        late_seconds=None,
    )
    return FiledReport((1, 0), report)


async def test_there_is_a_log_for_each_local_day(tmp_path):
    midnight = datetime(2026, 7, 1, 23, tzinfo=UTC)
    reports = [filed("1A01", midnight - timedelta(seconds=1)), filed("1A02", midnight)]
    await LogFiles(tmp_path / "logs", "NT", ZoneInfo("Europe/London")).deliver(reports)
    assert {log.name: log.read_text().split()[2] for log in (tmp_path / "logs").iterdir()} == {
        "NT-2026-07-01.log": "1A01",
        "NT-2026-07-02.log": "1A02",
    }


async def test_a_batch_cut_short_by_a_crash_is_finished_and_not_repeated(tmp_path):
    reports = [filed("1A01", START), filed("1A02", START)]
    await LogFiles(tmp_path, "NT", UTC).deliver(reports)
    log = tmp_path / "NT-2026-03-02.log"
    first, second = log.read_text().splitlines()
    log.write_text(f"{first}\n{second[:9]}", newline="\n")
    await LogFiles(tmp_path, "NT", UTC).deliver(reports)
    assert log.read_text().splitlines() == [first, second[:9], second]


@pytest.mark.slow
async def test_reports_reach_the_next_boxs_regulator_after_an_outage(run_service, tmp_path):
    link = '[[links]]\nname = "FAR"\nport = "{}://127.0.0.1:' + f'{reserved_port()}"\nbaud = 9600\n'
    output = '[[outputs]]\nname = "EAST"\ntype = "link"\nlink = "FAR"'
    near = run_service(area_with(tmp_path / "nt", link.format("listen") + output))
    run_trains(near, "1A01", "1A02")
    far = run_service(
        write_area(tmp_path / "ea", "8,9,A", area_id="EA", toml=link.format("socket")),
        db=tmp_path / "ea.db",
    )
    async with console_on(far) as seat:
        await seat.sees("Regulator")
        await seat.key("<f7>")
        await seat.sees("1A01  depart Café", "1A02  depart Café")
        assert seat.screen.index("1A02  depart") < seat.screen.index("1A01  depart")


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('type = "link"', "one of the links"),
        ('type = "file"\nlocations = ["WSET"]', "WSET"),
        ('type = "printer"', "port is missing"),
    ],
)
def test_mistakes_in_outputs(tmp_path, toml, cause):
    with pytest.raises(AreaError, match=cause):
        load_area(area_with(tmp_path, f'[[outputs]]\nname = "X"\n{toml}'))
