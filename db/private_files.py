"""Makes files and folders that only their owner can read, and writes a file whole or not at all.

They hold password hashes and the names of who did what. On Windows the modes do nothing, and a file
has the permissions of its folder.
"""

import glob
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Final

from describer.paths import data_folder, has_own_data_folder

FILE_MODE: Final = 0o600

_FOLDER_MODE: Final = 0o700
_FOR_OTHERS: Final = 0o077


def make_folder(folder: Path) -> None:
    """Makes a private folder. One that is there already may be the user's, and is left as it is."""
    folder.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)


def create(path: Path) -> BinaryIO:
    """Opens a new private file for writing. Raises FileExistsError if the name is taken."""
    return open(path, "xb", opener=lambda name, flags: os.open(name, flags, FILE_MODE))


def make_private(*paths: Path) -> None:
    """Takes away everyone else's rights to our own files or folders, where it is allowed to."""
    for path in paths:
        with suppress(OSError):
            mode = stat.S_IMODE(path.stat().st_mode)
            if mode & _FOR_OTHERS:
                path.chmod(mode & ~_FOR_OTHERS)


def make_data_folder_private() -> None:
    if has_own_data_folder():
        make_private(data_folder())


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """Gives a private file to write, which takes its name only once it is whole and on disk.

    Until then it is hidden. What a killed attempt left is removed by the next.
    """
    for stub in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        with suppress(OSError):
            stub.unlink()
    unfinished = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        with create(unfinished) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    except OSError as error:
        if error.filename in (None, str(unfinished), unfinished):
            error.filename = str(path)  # the name that the user knows
        raise
    finally:
        with suppress(OSError):
            unfinished.unlink()
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    """Flushes a folder's list of files to disk, so that a rename survives a power cut."""
    with suppress(PermissionError):  # on Windows, or if it may only be written to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
