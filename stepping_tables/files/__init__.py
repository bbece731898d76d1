"""Reads files as people really save them, and knows nothing of what they are about.

- `text`: decodes text in any likely encoding, and undoes a word processor's typography.
- `pages`: a sheet as plain rows of cells, and how CSV is split into one.
- `workbooks` and `worksheets`: give each sheet of an xlsx workbook as such a page.
- `sheets`: reads a list from its pages, and gives each row by column name. It uses `headings` to
  find the header, and `sheet_cells` to read what is under it.
- `rival_headings`: chooses between two headings that could mean one column.
- `cell_marks`: recognises what is typed in place of a value, such as N/A or a ditto.
- `toml_tables`: reads typed values from TOML, and finds the line of each mistake.
- `times`: parses dates and times in their common spellings.
- `wall_clock`: decides which moment a local time means, even when the clocks change.
"""
