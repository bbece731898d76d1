"""JMRI's two protocols and what their messages mean, with no I/O.

- `objects`: a sensor, block, turnout, signal or memory, and the state that it gives an input.
  `aspects` says which aspects put a signal on.
- `json_messages`: the messages of the JSON WebSocket. `json_client` holds the conversation, and
  keeps a true copy of JMRI's objects.
- `naming`: which object supplies each of an area's inputs.
- `memories`: what to write so that JMRI's memories show an area's descriptions.
- `mqtt_messages`: the topics and payloads of JMRI's MQTT connection.

`drivers.feeds.jmri` and `drivers.feeds.jmri_mqtt` are the sources that run them.
"""
