"""What the commands that take over the terminal have in common."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from describer.errors import UserError

if TYPE_CHECKING:
    from textual.app import App

    from tui.colours import Colours

ColoursFile = Annotated[
    Path | None,
    typer.Option(
        "--colours", help="A TOML file of colours. By default, colours.toml in your data folder."
    ),
]


def chosen_colours(file: Path | None) -> "Colours":
    """Reads the colours from this file, or else from the data folder, or gives the usual ones."""
    from describer.paths import data_folder
    from tui.colours import load_colours

    usual = data_folder() / "colours.toml"
    return load_colours(file or (usual if usual.exists() else None))


def require_terminal() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise UserError("this needs a terminal")


def exit_with_status_of(application: "App[Any]") -> NoReturn:
    raise typer.Exit(application.return_code or 0)
