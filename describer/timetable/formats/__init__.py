"""One reader for each format of timetable. Each gives a stream of edits."""
