"""Stores everything that outlives a process, in SQLite or PostgreSQL.

In reading order:

- `tables` declares the tables, and `migrations` brings an older database up to them.
- `database` opens a database, and gives out connections and transactions.
- `journal` stores each input with its records, and rebuilds an area's memory from them.
  `journal_rows` is the stored form of an entry: its hash, and its rows in the index tables.
- `register` looks up reports, trains and alarms through those indexes.
- `archives` moves old days into files, `verification` checks the hash chain through both, and
  `backups` copies a whole site.
- `claims` (SQLite) and `leases` (PostgreSQL) see that one node at a time runs each area.
- `timetables` holds imported schedules, and `accounts` holds users and tokens.

A failure of the database is raised as `database.StorageError`.
"""
