from tests.kit.kafka import front_fixture, mock_kafka_fixture, tansu_fixture  # noqa: F401
