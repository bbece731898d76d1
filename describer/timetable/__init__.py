"""Reads timetables, finds the trains of a day, and matches the trains in an area to them.

A schedule covers many days. A working is one schedule on one day; `describer.messages.workings`
defines it. In reading order:

- `schedules`: schedules as they are imported and stored.
- `formats`: a reader for each kind of timetable file.
- `typed_times`: times and running days as people write them.
- `days`: which schedules run on a day, as workings.
- `running_days` and `likeness`: whether two timetables speak of the same trains.
- `book`: the workings that touch one area, from yesterday to tomorrow.
- `matching`: which working a train is, and which of its events a report is.
- `amendments`: the signaller's changes to a working, and the trains that the signaller adds.

`describer.reporting` puts all this to work as trains step.
"""
