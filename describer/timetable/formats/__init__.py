"""Reads timetable files. Each reader yields the edits of `describer.timetable.schedules`.

- `detection` is the way in: it unpacks a file, recognises its format, and calls the reader.
- `cif` reads Network Rail's CIF, and `network_rail_json` its SCHEDULE feed and VSTP messages.
- `gtfs` reads GTFS feeds, with `gtfs_files` for their CSV and `gtfs_calendars` for running days.
- `typed` reads a timetable typed into a sheet, and `typed_associations` pairs up its trains.

`db.timetables` applies the edits.
"""
