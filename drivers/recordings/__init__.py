"""Reads event logs and feed recordings as streams of engine inputs, so they can be any length.

- `events` has what every reader yields, and the report of what it could not read.
- `detection` is the way in. It opens a file, recognises its kind, and picks one of these readers:
- `plain_log` for the CSV that people write,
- `td_recording` for a recording of Network Rail's feed,
- `feed_log` for what `describer record` writes of any other feed.
- `area_events` reads a recording for an area that has no table yet.
"""
