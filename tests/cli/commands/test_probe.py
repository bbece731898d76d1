"""`describer probe`, on real connections."""

import re
import signal
import subprocess
from contextlib import contextmanager

import pytest

from benchmarks.ports import reserved_port
from describer import Indication, load_area
from describer.cli.probe_report import ProbeReport
from describer.messages.inputs import FeedLost, ForeignStep, Scan
from tests.kit.areas import write_area
from tests.kit.brokers import send
from tests.kit.contacts import ModbusTcp
from tests.kit.feeds import area_with_feeds
from tests.kit.processes import COMMAND, describer_here, eventually
from tests.kit.services import BITS, STEPS, contacts_toml, running

DERIVED = '[[inputs.derived]]\nkind = "route"\nname = "R1"\nwhen = "TRACK KA OCCUPIED"\n'


def plain(printed):
    """The lines without their times, and with single spaces."""
    return [" ".join(re.sub(r"^[\d:.]{10}", "", line).split()) for line in printed.splitlines()]


@contextmanager
def probing(area, tmp_path, stop):
    """Runs a probe during a block, and gives a function that waits for it to print a line."""
    with (out := tmp_path / "probe.txt").open("w") as file:
        process = subprocess.Popen([*COMMAND, "probe", area], stdout=file, stderr=file)
    try:
        yield lambda line: eventually(lambda: line in plain(out.read_text()))
        process.send_signal(stop)
        assert process.wait(20) == 0, out.read_text()
    finally:
        process.kill()


@pytest.mark.slow
def test_contacts_are_shown_live_named_or_not_with_no_database(cable, tmp_path):
    module = ModbusTcp(cable)
    toml = contacts_toml(module.toml + "bytes = 1")
    area = write_area(tmp_path / "nt", STEPS + "0105,0107,KZ", toml=toml, inputs_csv=BITS)
    with running(module), probing(area, tmp_path, signal.SIGINT) as prints:
        prints("modbus track KA clear address 00 bit 0, first heard")
        prints("Not heard yet (1):")
        module.byte = 0b100001
        prints("modbus track KA occupied address 00 bit 0")
        prints("modbus address 00 bit 5 1 not named")
    assert plain((tmp_path / "probe.txt").read_text())[-5:] == [
        "Heard 2 of 3 named inputs.",
        "Never heard (1):",
        "track KZ",
        "Heard, but not named (1):",
        "address 00 bit 5",
    ]
    assert not (tmp_path / "home").exists()


@pytest.mark.slow
def test_it_publishes_nothing_and_says_when_all_has_been_heard(mosquitto, tmp_path):
    toml = f'[[feeds]]\ntype = "jmri-mqtt"\npublish = "track/sensor"\n{mosquitto.toml}'
    with probing(write_area(tmp_path / "nt", STEPS, toml=toml), tmp_path, signal.SIGTERM) as prints:
        prints("track KA, KB")
        for name in ("KA", "KB"):
            send(mosquitto, f"track/sensor/{name}", "ACTIVE")
        prints("Every named input has now been heard")
    assert plain((tmp_path / "probe.txt").read_text())[-1] == "Heard 2 of 2 named inputs."


@pytest.mark.slow
def test_an_empty_table_will_do_and_a_feed_that_names_nothing_is_explained(mosquitto, tmp_path):
    send(mosquitto, "track/sensor/West", "ACTIVE", retain=True)
    area = write_area(tmp_path / "nt", toml=f'[[feeds]]\ntype = "jmri-mqtt"\n{mosquitto.toml}')
    with probing(area, tmp_path, signal.SIGINT) as prints:
        prints("jmri-mqtt track WEST occupied not named")
        prints("The jmri-mqtt feed is up")
    assert (
        "nothing that the area names. It has sent track WEST."
        in (tmp_path / "probe.txt").read_text()
    )


@pytest.mark.slow
def test_a_feed_that_never_connects_is_a_failure(tmp_path):
    dead = f'[[feeds]]\ntype = "jmri-mqtt"\nurl = "mqtt://127.0.0.1:{reserved_port()}"\n'
    area = write_area(tmp_path / "nt", STEPS, toml=dead + dead.replace("]]", ']]\nname = "b"'))
    done = describer_here("probe", area, "--feed", "b", "--seconds", "1.5", status=1)
    assert re.search("The b feed is down: .* Connection refused", done.stdout)
    assert done.stderr.endswith("error: never connected: b\n")


@pytest.mark.parametrize(
    ("toml", "options", "cause"),
    [
        ("", [], "NT has no [[feeds]]"),
        ('[[feeds]]\ntype = "http"', [], "a program posts this to the service"),
        ('[[feeds]]\ntype = "http"', ["--feed", "htpp"], "no feed named 'htpp': NT has http"),
        ('[[feeds]]\ntype = "jmri-mqtt"\npassword_env = "NOWHERE"', [], "has no NOWHERE"),
    ],
)
def test_what_cannot_be_probed_is_explained(toml, options, cause, tmp_path):
    area = write_area(tmp_path / "nt", STEPS, toml=toml)
    assert cause in describer_here("probe", area, *options, status=1).stderr


@pytest.fixture
def area(tmp_path):
    return area_with_feeds(
        tmp_path / "nt", 'type = "jmri-mqtt"\nname = "f"\n' + DERIVED, bits="address,bit,kind,name"
    )


def scan(name, state):
    return Scan([Indication("track", name, state)], feed="f")


def test_only_changes_are_shown_with_what_is_derived_and_a_loss_is_one_line(area, capsys):
    report = ProbeReport(area)
    heard = [scan("KA", "occupied")] * 2 + [scan("KB", "unknown"), FeedLost("f", "gone")]
    for given in [*heard, scan("KA", "occupied"), ForeignStep("1", "3", "\x1b[2J")]:
        report.show(area, given)
    for state in ("clear", "clear", "occupied"):
        report.show_unnamed("f", "track X", state)
    assert plain(capsys.readouterr().out) == [
        "f track KA occupied first heard",
        "f route R1 set derived",
        "f track KB unknown first heard",
        "The f feed is down: gone",
        "f track KA occupied",
        "f route R1 set derived",
        "NT: ␛[2J from 0001 to 0003",
        "f track X clear not named",
        "f track X occupied not named",
    ]


def test_a_name_that_was_never_heard_is_matched_with_one_that_was(area, capsys):
    report = ProbeReport(area)
    for name in ("track KA1", "track YARD"):
        report.show_unnamed("f", name, "clear")
    report.sum_up([])
    guesses = [line for line in plain(capsys.readouterr().out) if line.endswith("?")]
    assert guesses == ["Could track KA be track KA1?"]


def test_a_long_list_of_what_is_missing_waits_for_the_end_and_is_whole(tmp_path, capsys):
    names = [f"T{number:03}" for number in range(101)]
    steps = "".join(f"{at},{at + 1},{name}\n" for at, name in enumerate(names))
    report = ProbeReport(load_area(write_area(tmp_path, steps, toml='[[feeds]]\ntype = "http"')))
    report.show_missing()
    assert "T000" not in capsys.readouterr().out
    report.sum_up([])
    printed = capsys.readouterr().out
    assert re.findall(r"T\d+", printed) == names
    assert max(map(len, printed.splitlines())) < 80
