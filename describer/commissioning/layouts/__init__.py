"""Brings in another program's layout, as a drawing and whatever else it has.

- `detection` is the way in. It recognises a file's format, and calls that format's reader.
- `jmri` and `ts2` are the readers.
- `joined_nodes` has the walking that they share.
- `network` is the one form that every reader gives.
- `drawing` lays a network out as diagram.txt, from which the rest of an area is derived.
"""
