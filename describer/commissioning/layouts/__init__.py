"""Brings in another program's layout, as a drawing and whatever else it has.

- `network` is the one form that every reader gives.
"""
