"""Finds the places in a drawing, and the steps that report a train at each.

- `place` is a platform, a junction or an edge, with the track that it is on.
- `finding` takes places from the drawing's `place` sentences, or else from its picture. For that:
  - `platforms` says which line each platform serves, and which platforms make one station;
  - `labels` says which labels are the names of stations, and which name what is beyond an edge.
- `reports` gives the rows of reporting.csv, and a label for each berth that is at a place.
"""
