"""Derives an area again, and keeps what the engineer has done to its sheets since last time.

It is a three-way merge: of what was last derived, what is derived now, and what is in the folder.

- `entries` gives each row a meaning, so that rows are compared however they are spelt or saved.
- `record` is the file that remembers what was last derived.
- `sheet_file` reads one of the engineer's sheets, and changes only the lines that it must.
- `three_way` pairs the rows of one sheet, and decides what becomes of each.
- `merging` does that for each sheet in turn, and says which new rows would double the engineer's.
"""
