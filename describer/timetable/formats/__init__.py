"""Reads timetable files. Each reader yields the edits of `describer.timetable.schedules`.

- `detection` is the way in: it unpacks a file, recognises its format, and calls the reader.
- `cif` reads Network Rail's CIF, and `network_rail_json` its SCHEDULE feed and VSTP messages.
- `gtfs` reads GTFS feeds, with `gtfs_files` for their CSV, `gtfs_calendars` for running days,
  `gtfs_stop_times` for calls and `gtfs_descriptions` for descriptions.
- `typed` reads a timetable typed into a sheet, as a list or as a grid.

`db.timetables` applies the edits.
"""
