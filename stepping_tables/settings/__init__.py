"""Reads area.toml into frozen settings, with one module for each of its sections.

- `area_settings`: the top of the file, and `Settings`, which holds all the rest.
- `description_pattern`: what the area's descriptions look like.
- `feeds`: [[feeds]], with a class for each type.
- `derived_inputs`: [[inputs.derived]].
- `links`: [[links]].
- `outputs`: [[outputs]] and [[speed_sections]].
- `timetable`: [timetable].
- `brokers`, `serial_lines`: the connections that feeds, links and outputs have in common.

A bad value is reported as an error and replaced by its default, so that reading can go on. An area
with any error is never used.
"""
