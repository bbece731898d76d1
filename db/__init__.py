"""Stores everything that outlives a process, in SQLite or PostgreSQL.

In reading order:

- `tables` declares the tables, and `migrations` brings an older database up to them.
- `database` opens a database, and gives out connections and transactions. `private_files` keeps
  its files to their owner, and `as_found` reads columns that may be damaged.
- `journal` stores each input with its records, and reads them back. `journal_rows` is the stored
  form of an entry, `journal_pages` checks its hash, and `timeline` finds the entry for a time.
- `rebuilding` adds up an area's memory from `snapshots` and entries. `salvage` gets past damage.
- `register` looks up reports, trains and alarms through the journal's indexes.
- `archives` moves old days into `archive_files`, `verification` checks the hash chain through both,
  and `backups` copies a whole site. `restored` tells the signaller when one is put back.
- `claims` (SQLite) and `leases` (PostgreSQL) see that one node at a time runs each area.
- `timetables` holds imported schedules. `timetable_edits` writes them, `timetable_history` says
  which files are loaded, and `timetable_replacing` removes, through `stored_schedules`, what a new
  file replaces.
- `accounts` holds users and tokens.

A failure of the database is raised as `database.StorageError`.
"""
