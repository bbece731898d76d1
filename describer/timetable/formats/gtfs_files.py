"""Reads the CSV files of a GTFS feed."""

import csv
import io
from collections.abc import Callable, Iterator
from typing import TextIO

# A row of a file, by its headings in lower case.
Fields = dict[str, str]
# Opens one of the feed's files by name, or returns None if it has no such file.
Opener = Callable[[str], TextIO | io.TextIOWrapper | None]


class GtfsFiles:
    """A feed's files. `where` names the place that is being read, for the message if it fails."""

    def __init__(self, opener: Opener) -> None:
        self._open = opener
        self.where = ""

    def rows(self, name: str, *, required: bool = True) -> Iterator[Fields]:
        """Yields a file's rows. Blank ones are left out, and short ones are filled with blanks."""
        self.where = name
        stream = self._open(name)
        if stream is None:
            if required:
                raise ValueError("the feed does not have this file")
            return
        with stream:
            reader = csv.reader(stream, skipinitialspace=True)
            headings = [heading.strip().lower() for heading in next(reader, [])]
            for cells in filter(any, reader):
                self.where = f"{name}, line {reader.line_num}"
                padded = [cell.strip().replace("\0", "") for cell in cells] + [""] * len(headings)
                yield dict(zip(headings, padded, strict=False))
