from types import SimpleNamespace

import pytest

FEED = 'type = "modbus"\nurl = "modbus://127.0.0.1"\n'


@pytest.fixture
def requests(monkeypatch):
    """What is asked of a stand-in for pymodbus's client, whose odd-numbered inputs are on."""
    asked = []

    def reader(table):
        def read(start, *, count, device_id):
            asked.append((table, device_id, start, count))
            bits = [number % 2 == 1 for number in range(start, start + count)]
            return SimpleNamespace(bits=bits, isError=lambda: False)

        return read

    client = SimpleNamespace(
        connect=lambda: True,
        close=lambda: None,
        read_coils=reader("coils"),
        read_discrete_inputs=reader("inputs"),
    )
    monkeypatch.setattr("pymodbus.client.ModbusTcpClient", lambda *_, **__: client)
    return asked


def test_only_the_named_inputs_are_asked_for(bench, requests):
    assert bench(FEED).listen(0.05) == ["refresh KA clear, KB occupied", "restored"]
    assert requests == [("inputs", 1, 0, 2)]


def test_coils_from_a_given_unit_and_place(bench, requests):
    rig = bench(FEED + "unit = 7\nfirst = 5\ncoils = true")
    assert rig.listen(0.05)[0] == "refresh KA occupied, KB clear"
    assert requests == [("coils", 7, 5, 2)]


def test_a_large_module_is_read_in_parts_that_the_protocol_allows(bench, requests):
    bench(FEED + "bytes = 300").listen(0.05)
    assert requests == [("inputs", 1, 0, 2000), ("inputs", 1, 2000, 400)]


@pytest.mark.parametrize(("pause", "is_gap"), [(9, False), (11, True)])
def test_a_reading_after_a_long_pause_is_a_state_and_not_a_change(bench, requests, pause, is_gap):
    rig = bench(FEED)
    wait = rig.time.wait
    rig.time.wait = lambda seconds: wait(pause if len(requests) == 1 else seconds)
    gap = ["lost: it went unread for too long", "refresh KA clear, KB occupied", "restored"]
    assert rig.listen(pause + 0.5)[2:] == (gap if is_gap else [])
