"""Where describer keeps its own files on this machine."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """The folder named by DESCRIBER_HOME, or else the system's usual place for a program's data."""
    chosen = os.environ.get("DESCRIBER_HOME")
    return Path(chosen) if chosen else user_data_path("describer", appauthor=False)


def token_file() -> Path:
    """The file in which the service leaves its token, for commands run on the same machine."""
    return data_folder() / "token"
