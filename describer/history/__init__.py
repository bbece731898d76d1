"""Answers questions about the past, from the database and the archives alike.

In reading order:

- `store` finds the database or the archive that holds a time, and opens archives for querying.
- `origins` says who or what is behind each record of a journal entry.
- `journal_reader` reads the journal itself, for replay, `explain` and the log.
- `period` works out the period that a report covers, from the words that a user typed.
- `area_history` gathers an area's records for a period, wherever they are kept.
- `report_rows` turns those records into the rows of each kind of report.
- `reports` puts the rows of all areas into a table, or makes the train graph.
"""
