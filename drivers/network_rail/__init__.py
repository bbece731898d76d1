"""Reads and writes the messages of Network Rail's train describer (TD) feed. It does no I/O.

C-class messages (CA, CB, CC) are steps, cancels and interposes, and CT is a heartbeat. S-class
messages carry bytes of signalling state: SF updates one byte, and SG and SH refresh them all.

- `messages` finds the messages in a stream of text.
- `loose_messages` finds those that another program has unwrapped or escaped, for recordings.
- `translation` turns each into an input for its area's engine.
- `signalling` turns S-class bytes into indications, for `translation` and for feeds of contacts.
- `publishing` goes the other way, from our records to C-class messages.
"""
