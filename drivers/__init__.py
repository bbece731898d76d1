"""Connects the describer to the railway: live, recorded or simulated.

- `feeds`: live indications, with a source for each type of feed.
- `recordings`: reads and writes logs of indications.
- `network_rail`: reads and writes Network Rail's TD messages, for feeds and recordings alike.
- `jmri`: reads and writes JMRI's messages, and matches its objects to an area's inputs.
- `simsig`: reads SimSig's messages, and follows its clock.
- `simulator`: a simulated railway, with an interlocking and trains.
- `brokers`: STOMP, MQTT and Kafka behind one interface, for feeds and outputs.
- `retries`: when a failed connection is tried again, and the words for its failure.
- `tls`: which certificates are trusted.
- `extras`: checks for the libraries that are not always installed.
- `serial_port`: a serial port that reopens itself, for links and printers.
- `port_on_loop`: the same port, with its callbacks made on an event loop.
"""
