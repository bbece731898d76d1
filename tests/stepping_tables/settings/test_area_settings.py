import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors


def settings_of(folder, toml=""):
    return load_area(write_area(folder, toml=toml)).settings


def test_defaults(tmp_path):
    settings = settings_of(tmp_path)
    assert (settings.name, settings.zone.key, settings.follows) == ("NT", "Europe/London", False)
    assert (settings.grace_seconds, settings.bob_seconds) == (2, 3)
    assert (settings.timetable.changes, settings.timetable.overdue_minutes) == ("off", 5)


@pytest.mark.parametrize("key", ["grace_seconds", "bob_seconds"])
def test_an_allowance_is_from_0_to_60_seconds(tmp_path, key):
    for seconds in (0, 60):
        assert getattr(settings_of(tmp_path, f"{key} = {seconds}"), key) == seconds
    for seconds in (-0.1, 60.1):
        assert errors(write_area(tmp_path, toml=f"{key} = {seconds}")) == [
            f"{key}: use a number from 0 to 60, not '{seconds}'"
        ]


def test_case_and_curly_quotes_are_forgiven(tmp_path):
    assert settings_of(tmp_path, "TimeZone = “europe/paris”").zone.key == "Europe/Paris"


def test_a_links_defaults(tmp_path):
    link = settings_of(tmp_path, 'links = [{name = "east", port = "unused"}]').links["EAST"]
    line = link.line
    assert (line.baud, line.data_bits, line.parity, line.stop_bits) == (1200, 8, "none", 1)
    assert (link.stale_minutes, link.optional, link.satellite) == (30, False, False)


@pytest.mark.parametrize(("baud", "is_allowed"), [(300, True), (299, False)])
def test_a_line_runs_at_300_baud_or_more(tmp_path, baud, is_allowed):
    toml = f'links = [{{name = "EAST", port = "unused", baud = {baud}}}]'
    assert (errors(write_area(tmp_path, toml=toml)) == []) == is_allowed


@pytest.mark.parametrize(("kind", "root"), [("stomp", "/topic/"), ("mqtt", "")])
def test_the_default_topics_of_a_feed_out(tmp_path, kind, root):
    toml = f'outputs = [{{name = "MAPS", type = "{kind}", url = "{kind}://127.0.0.1"}}]'
    output = settings_of(tmp_path, toml).outputs["MAPS"]
    assert output.topic == f"{root}TD_ALL_SIG_AREA"
    assert output.report_topic == f"{root}DESCRIBER_REPORTS"


def test_the_defaults_of_a_file_output(tmp_path):
    output = settings_of(tmp_path, 'outputs = [{name = "LOG", type = "file"}]').outputs["LOG"]
    assert (output.folder, output.margin_minutes) == (tmp_path / "reports", 2)


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('outputs = [{name = "A", type = "link", link = "EAST"}]', "there is none"),
        ('outputs = [{name = "A", type = "file", ready = "cts"}]', "unknown setting 'ready'"),
        ('outputs = [{name = "A", type = "file", locations = ["X"]}]', "has no reporting point"),
        ('links = [{name = "A", port = "x"}, {name = "a", port = "y"}]', "already a link named A"),
        ('speed_sections = [{name = "A", from = 1, to = 9, metres = 5}]', "no berth 0009"),
        ('timetable.entries = [{berth = 1, at = "X"}]', "0001 is not an entry"),
    ],
)
def test_mistakes(tmp_path, toml, cause):
    [error] = errors(write_area(tmp_path, "1,2,A", toml=toml))
    assert cause in error
