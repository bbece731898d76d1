"""The protocol by which descriptions pass between boxes. docs/link-protocol.md is its standard.

Nothing here does I/O or reads a clock. The caller passes in the bytes that it has read and the
time, and calls `poll` for the bytes to write.

- `frames`: bytes to frames and back, with their checks.
- `frame_types`: a class for each type of frame. `fields` writes and reads what is in them.
- `station`: what every end of a line does: heartbeats, retries, and knowing if the line works.
- `comparison`: how two ends that meet find out whether either has gone back in time.
- `box_end`: a describer's end, which joins a station to the engine.
- `satellite_end`: the end at a fringe unit that has no engine of its own.
"""
