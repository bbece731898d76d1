"""Sending a request again is safe: a refusal was not taken, and a key is taken only once."""

import asyncio

import pytest

from describer import Cancel, Interpose
from describer.client.address import Address, NoAnswerError
from describer.client.api import Client
from describer.errors import InDoubtError, KeyReusedError, UnavailableError
from describer.messages.commands import Acknowledge, Expectation, Hold, Queue, Release
from describer.service.requests import take_request
from tests.kit.areas import scan, write_area
from tests.kit.disks import Disk
from tests.kit.processes import TOKEN, describer_here, eventually
from tests.kit.services import STEPS

ENTRY = "berth,role\n0101,entry\n"
QUEUE = Queue("0101", "1A01")


@pytest.fixture
async def service(bare_service, monkeypatch):
    monkeypatch.setattr("describer.service.journal_writer.RETRY_SECONDS", 0.01)
    async with bare_service(berths_csv=ENTRY) as service:
        yield service


def send(service, given=QUEUE, key="k", origin="api"):
    return take_request(service, "NT", given, origin, key)


def queued(service):
    return [train.description for train in service.areas["NT"].state.approaching("0101")]


async def until(probe):
    await asyncio.to_thread(eventually, probe)


async def test_a_repeat_gets_the_first_answer_and_does_nothing(service):
    first, at_once = await asyncio.gather(send(service), send(service))
    await send(service, Queue("0101", "2B02"), "other")
    assert first == at_once == await send(service)
    assert (first.records[0].description, queued(service)) == ("1A01", ["1A01", "2B02"])


async def test_a_key_is_its_callers_own(service):
    for origin in ("user amy", "user bob"):
        await send(service, origin=origin)
    assert queued(service) == ["1A01", "1A01"]


async def test_a_key_cannot_be_used_for_another_request(service):
    first = asyncio.ensure_future(send(service))
    await asyncio.sleep(0)
    for _ in ("under way", "stored"):
        with pytest.raises(KeyReusedError):
            await send(service, Queue("0101", "2B02"))
        await first
    assert queued(service) == ["1A01"]


async def test_a_command_that_changed_nothing_does_not_act_when_it_is_repeated(service):
    await send(service, Acknowledge())
    await send(service, scan("track KA clear"), None)
    await send(service, scan("track KA occupied"), None)
    await send(service, Acknowledge())
    state = service.areas["NT"].state
    assert (len(state.alarms), state.acknowledged) == (1, set())


async def test_a_command_that_was_refused_is_tried_afresh(service):
    await send(service, Interpose("0101", "2B02"), None)
    await send(service, Hold("0101"), None)
    cancel = Cancel("0101", expect=Expectation("1A01"))
    assert [record.type for record in (await send(service, cancel)).records] == ["refused"]
    await send(service, Release("0101"), None)
    await send(service, Interpose("0101", "1A01"), None)
    await send(service, cancel)
    assert queued(service) == []


async def test_a_scan_that_changes_nothing_is_not_journalled_for_its_key(service):
    first = await send(service, scan("track KA clear"), "a")
    assert (await send(service, scan("track KA clear"), "b")).seq == first.seq


async def test_the_latest_1000_commands_are_known_however_many_scans_come(service):
    def many(count, given, prefix):
        return asyncio.gather(*(send(service, given(n), f"{prefix}{n}") for n in range(count)))

    await send(service)
    await many(1001, lambda n: scan(f"track KB {'clear' if n % 2 else 'unknown'}"), "scan ")
    await many(999, lambda _: Release("0103"), "command ")
    await send(service)
    assert queued(service) == ["1A01"]
    await send(service, Release("0103"), "one more")
    await send(service)
    assert queued(service) == ["1A01", "1A01"]


@pytest.mark.parametrize("key", ["k", None])
@pytest.mark.parametrize("fails", ["before", "during", "after"])
async def test_the_answer_after_a_failed_commit_is_the_truth(service, fails, key):
    disk = Disk(service)
    disk.fails = fails
    [answer] = await asyncio.gather(send(service, key=key), return_exceptions=True)
    disk.fails = None
    await until(lambda: service.is_serving("NT"))
    if fails == "after":
        assert (answer.records[0].description, queued(service)) == ("1A01", ["1A01"])
    else:
        assert (type(answer), queued(service)) == (UnavailableError, [])


async def test_a_commit_that_hangs_leaves_a_doubt_that_the_key_settles(service, monkeypatch):
    disk = Disk(service)
    disk.open.clear()
    with monkeypatch.context() as patch:
        patch.setattr("describer.service.requests.ANSWER_SECONDS", 0.01)
        for _ in range(2):
            with pytest.raises(InDoubtError):
                await send(service)
    disk.open.set()
    assert (await send(service)).records[0].description == "1A01"
    assert queued(service) == ["1A01"]


async def test_a_node_that_is_deposed_with_a_commit_in_doubt_does_not_call_it_refused(service):
    Disk(service).fails = "after"
    service.leadership.is_sure = lambda _: False
    answer = asyncio.ensure_future(send(service))
    await until(lambda: service.outage and not service.backlog._committing)
    await service.shed_load(["NT"], deposed=True)
    with pytest.raises(InDoubtError):
        await answer


def post_queue(node, key, description="1A01"):
    body = {"command": "queue", "berth": "0101", "description": description}
    return node.http.post("/areas/NT/commands", json=body, headers={"Idempotency-Key": key})


def test_every_route_that_changes_an_area_takes_a_key(run_service, tmp_path):
    node = run_service(write_area(tmp_path / "nt", STEPS, berths_csv=ENTRY))
    requests = [
        ("PUT", "berths/0103", {"description": "1A01"}),
        ("DELETE", "berths/0103", None),
        ("POST", "commands", {"command": "queue", "berth": "0101", "description": "2B02"}),
        ("POST", "indications", [{"kind": "track", "name": "KB", "state": "clear"}]),
        ("POST", "moves", {"input": "foreign-interpose", "berth": "0105", "description": "3C03"}),
    ]

    def send_all():
        return [
            node.http.request(
                method, f"/areas/NT/{path}", json=body, headers={"Idempotency-Key": str(n)}
            )
            .raise_for_status()
            .json()
            for n, (method, path, body) in enumerate(requests)
        ]

    assert send_all() == send_all()
    assert [post_queue(node, key).status_code for key in ("0", "k" * 256, "k" * 255)] == [
        422,
        400,
        200,
    ]
    assert node.http.post("/areas/NT/indications?feed=none", json=[]).status_code == 404


def test_a_doubt_is_answered_504(run_service, tmp_path, monkeypatch):
    monkeypatch.setattr("describer.service.requests.ANSWER_SECONDS", 0.05)
    node = run_service(write_area(tmp_path / "nt", STEPS, berths_csv=ENTRY))
    disk = Disk(node.service)
    disk.open.clear()
    answer = post_queue(node, "k")
    disk.open.set()
    assert (answer.status_code, "again with the same key" in answer.text) == (504, True)


@pytest.mark.slow
def test_a_key_is_good_across_a_kill(start_service, tmp_path, either_database):
    node = start_service(write_area(tmp_path / "nt", STEPS, berths_csv=ENTRY), db=either_database)
    first = post_queue(node, "k").json()
    node.kill()
    node.start()
    assert post_queue(node, "k").json() == first
    assert len(node.get("/interrogate", query="1A01")) == 1
    describer_here("verify", "--db", either_database)


@pytest.mark.slow
def test_our_client_loses_and_doubles_nothing_in_a_changeover(start_service, tmp_path, postgresql):
    area = write_area(tmp_path / "nt", STEPS, berths_csv=ENTRY)
    first, second = (start_service(area, db=postgresql) for _ in range(2))
    client = Client(Address.find(f"{first.url},{second.url}", TOKEN))
    request, killed = client._transport.request, []

    def losing_the_answer(url, method, *arguments, **options):
        answer = request(url, method, *arguments, **options)
        if method == "POST" and not killed:
            killed.append(first.kill())
            raise NoAnswerError("it did not answer")
        return answer

    client._transport.request = losing_the_answer
    assert client.send("NT", QUEUE).records[0].description == "1A01"
    assert len(second.get("/interrogate", query="1A01")) == 1
