"""Brings live indications from an interlocking, a layout or a simulation to the service.

A source is one connection, run on a thread of its own. Each feed of each area is a tap on a
source, so areas that name the same port or broker share one. What a source hears goes to a sink:
the service, or a recorder.

- `sources`: `Source`, `Tap` and `Sink`, and reconnecting after a failure.
- `registry`: which source runs each type of feed, and starting them all.
- `network_rail`, `simsig`, `jmri_mqtt`: the sources that subscribe to a broker.
- `jmri`: the source on JMRI's web server. `jmri_socket` connects to it, and `jmri_panels` writes
  its memories. `jmri_inputs` passes on what either JMRI source hears.
- `lag`: measures how far Network Rail's feed has fallen behind. `stamps` doubts its wild times,
  and `continuity` tells whether its broker can have kept all that was missed. `frame_digests`
  knows a frame that comes again, `traffic` says why nothing named has come, and `unnamed_bits`
  finds what the bit map lacks.
- `contacts`: debounces and names relay contacts, for the three sources below.
- `modbus`, `cmri`: the sources that ask modules for their contacts, on the loop in `polled`.
  `modbus_transports` and `cmri_frames` carry their requests.
- `multiplexer`: the source that is sent contacts unasked.
"""
