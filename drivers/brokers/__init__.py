"""STOMP, MQTT and Kafka behind one interface, for feeds and outputs.

- `connecting`: the way in. It opens the kind of session that a broker's address calls for.
- `session`: the interface, and what every kind of session shares.
- `stomp_session`, `mqtt_session`, `kafka`: one for each protocol. `stomp_errors` reads a refusal.

Each client library is an extra, so it is imported only when it is needed.
"""
