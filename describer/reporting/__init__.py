"""Turns steps into reports, and puts the timetable to work on them."""
