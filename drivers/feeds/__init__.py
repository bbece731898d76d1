"""Brings live indications from an interlocking, a layout or a simulation to the service.

A source is one connection, run on a thread of its own. Each feed of each area is a tap on a
source, so areas that name the same port or broker share one. What a source hears goes to a sink:
the service, or a recorder.

- `sources`: `Source`, `Tap` and `Sink`, and reconnecting after a failure.
- `registry`: which source runs each type of feed, and starting them all.
- `network_rail`, `simsig`, `jmri`: the sources that subscribe to a broker.
- `lag`: measures how far Network Rail's feed has fallen behind. `stamps` doubts its wild times,
  and `continuity` tells whether its broker can have kept all that was missed.
- `contacts`: debounces and names relay contacts, for the three sources below.
- `modbus`, `cmri`: the sources that ask modules for their contacts, on the loop in `polled`.
- `multiplexer`: the source that is sent contacts unasked.
"""
