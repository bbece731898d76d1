"""Turns the errors that lower layers raise into a UserError, which `main` prints as one line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from describer.errors import UserError


@contextmanager
def reporting_bad_values(option: str = "") -> Iterator[None]:
    """Takes a ValueError for the user's mistake. The message starts with the option, if given."""
    try:
        yield
    except ValueError as error:
        raise UserError(f"{option}: {error}" if option else str(error)) from None


@contextmanager
def reporting_file_errors(path: Path | str) -> Iterator[None]:
    """Takes an OSError for a fault of this file or folder, and names it."""
    try:
        yield
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
