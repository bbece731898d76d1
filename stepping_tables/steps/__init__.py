"""Reads the stepping table, and compiles each row so that no text is parsed at run time.

- `rows`: a `Row`, which says what moves where, on what trigger and under what guard.
- `conditions`: the tests, joined by AND and OR, that triggers and guards are made of.
- `columns`: the table's columns and their headings.
- `cells` and `when`: parse the two kinds of cell, a list of names and a general condition.
- `tokens` and `spellings`: what both use to split a cell into words, and to tell what a word names.
"""
