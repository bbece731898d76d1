"""Reads an area's folder, reports every mistake in it, and compiles it into an `Area`.

A reader does not stop at the first mistake. It adds a finding to a `FileReport` and goes on, so
that one run of `describer check` lists them all. Nothing here depends on the rest of the project.

- `loading`: the way in. It reads each file of the folder, and returns the area and the findings.
- `area`: the compiled area, with the indexes that the engine steps by.
- `plan`: what lies next to what, from the drawing or else from the table.
- `auto_layout`: a schematic for an area that has no drawing.
- `boundaries`: the rows that transmit on each link.
- `settings`: area.toml.
- `steps`: the stepping table, and the conditions in its cells.
- `berths`, `bit_maps`, `reporting_points`, `diagrams`: the area's other files.
- `checks`: what is wrong between the files, in the table's logic, or between the ends of a link.
- `files`: opens text, CSV, workbooks and TOML however they were saved.
- `names`: the one spelling of each berth, input and description.
- `findings`: errors and warnings, each with its file and line.
"""
