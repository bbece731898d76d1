"""The demo as a newcomer meets it: on a terminal, with nothing set up."""

import os
import re
import socket
import sys
from contextlib import ExitStack, suppress

import pytest

from describer import load_area
from describer.cli.demo_feed import DemoFeed
from describer.cli.simulated_traffic import simulated_traffic
from tests.kit.command_line import run
from tests.kit.drawn import SINGLE_LINE, derived_area
from tests.kit.processes import http_client


@pytest.fixture
def link_port_in_use():
    """Sends the demo to a spare port, as another test could take its usual one while it starts."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(socket.create_server(("127.0.0.1", 8472)))
        yield


@pytest.mark.usefixtures("link_port_in_use")
@pytest.mark.skipif(sys.platform != "linux", reason="uses the benchmarks' pseudo-terminal")
def test_the_demo_opens_with_trains_on_the_move_and_quits_cleanly():
    from benchmarks.rig import TerminalProcess

    terminal = TerminalProcess("demo")
    try:
        terminal.wait_for("■", seconds=60)
        os.write(terminal.fd, b"114 9Z99\r")
        terminal.wait_for("9Z99 interposed in 0114")
        os.write(terminal.fd, b"\x11")
        terminal.wait_for("\x1b[?1049l")
        assert terminal.process.wait(20) == 0
    finally:
        terminal.close()


def test_the_address_in_the_welcome_opens_the_front_page_with_the_right_to_replay(
    run_service, tmp_path
):
    area = load_area("tutorial")
    with simulated_traffic("tutorial", area) as traffic:
        feed = DemoFeed([area], traffic, seed=1)
    feed.add_viewer(str(tmp_path / "describer.db"))
    welcome = feed.welcome(run_service("tutorial").url)
    address, token = re.search(r"(http://\S+)#token=(\S+) ", welcome).groups()
    with http_client(address, headers={"Authorization": f"Bearer {token}"}) as browser:
        assert "front.js" in browser.get("/").text
        assert browser.get("/browser/overview").json()["may_report"]
        assert browser.delete(f"/api/v1/areas/{area.id}/berths/1").status_code == 403


def test_without_a_terminal_it_says_so():
    assert "needs a terminal" in run("demo", status=1).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="uses the benchmarks' pseudo-terminal")
def test_an_area_with_no_train_due_gets_made_up_ones_and_its_feeds_are_left_alone(tmp_path):
    from benchmarks.rig import TerminalProcess

    with socket.create_server(("127.0.0.1", 0)) as jmri:
        settings = f'[[feeds]]\ntype = "jmri"\nurl = "ws://127.0.0.1:{jmri.getsockname()[1]}/json/"'
        settings += '\n[timetable]\nfiles = ["timetable.csv"]'
        long_ago = "train,location,arrive,depart,date\n1A01,West,,10:00,2001-01-01\n,End,10:09,,\n"
        derived_area(tmp_path, SINGLE_LINE, settings, timetable_csv=long_ago)
        terminal = TerminalProcess("demo", str(tmp_path))
        try:
            terminal.wait_for("no trains at this hour", seconds=60)
        finally:
            terminal.close()
        jmri.setblocking(False)
        with pytest.raises(BlockingIOError):
            jmri.accept()
