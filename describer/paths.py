"""Where describer keeps its own files on this machine."""

import os
from fnmatch import fnmatch
from pathlib import Path
from typing import Final

from platformdirs import user_data_path

_OWN_NAMES: Final = ("describer.db*", "token", "archive", "colours.toml")


def data_folder() -> Path:
    """The folder named by DESCRIBER_HOME, or else the system's usual place for a program's data."""
    chosen = os.environ.get("DESCRIBER_HOME")
    return Path(chosen) if chosen else user_data_path("describer", appauthor=False)


def has_own_data_folder() -> bool:
    """False if DESCRIBER_HOME names a folder in which the user keeps other things too."""
    if not os.environ.get("DESCRIBER_HOME"):
        return True
    try:
        names = [path.name for path in data_folder().iterdir()]
    except OSError:
        return False
    return all(any(fnmatch(name, own) for own in _OWN_NAMES) for name in names)


def token_file() -> Path:
    """The file in which the service leaves its token, for commands run on the same machine."""
    return data_folder() / "token"
