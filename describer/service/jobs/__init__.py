"""The work that the service does on a schedule, with APScheduler.

- `timetable`: keeps each area's timetable current, and imports files from watched folders.
- `archive`: moves old history out of the database.
- `damage`: tells the signaller of stored data that is found damaged while the service runs.
"""
