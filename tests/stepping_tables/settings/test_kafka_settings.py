import pytest

from drivers import extras
from drivers.feeds.registry import check_feeds
from stepping_tables.loading import check_area
from tests.kit.areas import write_area
from tests.kit.feeds import STEPS, area_with_feeds

KAFKA = 'type = "network-rail"\nurl = "kafka+ssl://127.0.0.1"\n'
STOMP = 'type = "network-rail"\nurl = "stomp://127.0.0.1"\n'


def test_the_defaults_are_the_marketplaces(tmp_path):
    [feed] = area_with_feeds(tmp_path, KAFKA).settings.feeds
    assert (feed.broker.port, feed.broker.sasl_mechanism) == (9092, "plain")
    assert (feed.topic, feed.durable, feed.durable_minutes) == ("TD_ALL_SIG_AREA", "", 60)


def test_a_consumer_group_is_durable_and_a_recording_only_names_it(tmp_path):
    [feed] = area_with_feeds(tmp_path, KAFKA + 'consumer_group = "SC-1"').settings.feeds
    recording = feed.for_recording()
    assert (feed.durable, recording.durable, recording.broker.consumer_group) == (
        "SC-1",
        "",
        "SC-1",
    )


@pytest.mark.parametrize(
    ("feed", "words"),
    [
        (KAFKA + 'durable = "box"', "it is consumer_group that keeps"),
        (KAFKA + 'username = "key"', "both a username and a password"),
        (KAFKA + 'password_env = "SECRET"', "both a username and a password"),
        (KAFKA + 'sasl_mechanism = "GSSAPI"', "use one of plain, scram-sha-256, scram-sha-512"),
        (KAFKA + 'topic = "/topic/TD_ALL_SIG_AREA"', "no /topic/"),
        (KAFKA + 'vstp_topic = "a b"', "Kafka topic"),
        (STOMP + 'consumer_group = "SC-1"', "needs a kafka://"),
        (STOMP + 'sasl_mechanism = "plain"', "sasl_mechanism"),
    ],
)
def test_a_mistake_is_named(tmp_path, feed, words):
    _, findings = check_area(write_area(tmp_path, STEPS, toml=f"[[feeds]]\n{feed}"))
    assert [each for each in map(str, findings) if words in each and "area.toml" in each]


def test_an_outputs_topic_is_checked_too(tmp_path):
    toml = '[[outputs]]\nname = "OUT"\ntype = "kafka"\nurl = "kafka://127.0.0.1"\nreport_topic = ""'
    _, findings = check_area(write_area(tmp_path, STEPS, toml=toml))
    assert [each for each in map(str, findings) if "Kafka topic" in each]


def test_the_missing_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match='pip install "confluent-kafka"'):
        check_feeds([area_with_feeds(tmp_path, KAFKA)])
