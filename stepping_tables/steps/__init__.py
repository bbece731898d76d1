"""Reads the stepping table, and compiles each row so that no text is parsed at run time.

- `rows`: a `Row`, which says what moves where, on what trigger and under what guard.
- `conditions`: the tests, joined by AND and OR, that triggers and guards are made of.
- `cells`: parses the text of a cell into a condition.
"""
