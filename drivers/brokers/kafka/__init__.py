"""Kafka, through confluent-kafka.

- `session`: the way in. It has a `reader`, a `writer`, or both.
- `client`: what those share: the login, and the meaning of librdkafka's errors.
- `group`: keeps a reader's place between runs.
- `order`: puts the messages of several partitions in order.
"""
