"""Work on files that needs no running service.

- `replay` runs a recording through the areas' engines.
- `recording_journal` stores a replay in a journal, so that the console can play it back.
- `scenarios` runs a log that says what the berths should hold, and checks that they do.
- `timetable_import` loads timetable files into the database.
- `unloaded_timetables` finds those in an area's folder that nothing loads.
"""
