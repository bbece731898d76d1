"""Reads event logs and feed recordings as streams of engine inputs, so they can be any length.

- `events` has what every reader yields, and the report of what it could not read.
- `detection` is the way in. It opens a file or a zip, with `packing` to unpack it.
- `file_reader` recognises the kind of each file, and picks one of these readers:
- `plain_log` for the sheets that people write, with `log_sheets` for their headings, `log_clock`
  for their dates and times, and `log_rows` for the other cells,
- `td_recording` for a recording of Network Rail's feed,
- `feed_log` for what `describer record` writes of any other feed.
- `area_events` reads a recording for an area that has no table yet.
"""
