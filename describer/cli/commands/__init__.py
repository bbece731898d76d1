"""The commands, as Typer functions. A command's docstring is its help text.

Each is listed in `describer.cli.main`. `--help` loads every module here, so a command imports
whatever is slow to load inside its own function.

- For the signaller: `consoles`, `signaller`, `links` and `report`.
- For the signal engineer: `draft`, `check`, `prove`, `replay` and `simulate`.
- For the service: `run`, `feeds`, `site`, `timetable` and `accounts`.
"""
