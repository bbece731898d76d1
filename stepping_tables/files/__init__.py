"""Reads files as people really save them, and knows nothing of what they are about.

- `text`: decodes text in any likely encoding, and undoes a word processor's typography.
- `sheets`: finds the header of a CSV list, and gives each row by column name.
- `workbooks`: presents an xlsx workbook to `sheets` as lines of CSV.
- `toml_tables`: reads typed values from TOML, and finds the line of each mistake.
- `times`: parses dates and times in their common spellings.
- `wall_clock`: decides which moment a local time means, even when the clocks change.
"""
