"""Somewhere that a timetable can name."""

from typing import NamedTuple


class Place(NamedTuple):
    """A location on one line. A station has one of these for each platform."""

    location: str
    name: str
    platform: str
    pieces: frozenset[int]
    line: int  # of the drawing's file
    is_beyond_edge: bool = False
