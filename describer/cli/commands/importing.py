"""describer import."""

from pathlib import Path
from typing import Annotated

import typer


def import_(
    file: Annotated[Path, typer.Argument(help="A JMRI panel file, or a ts2 simulation.")],
    out: Annotated[Path, typer.Option(help="The new area's folder.")],
    identifier: Annotated[
        str | None, typer.Option("--id", help="By default, from the folder's name.")
    ] = None,
) -> None:
    """Make an area from a JMRI panel or a ts2 simulation."""
    from describer.cli.imported_area import import_area

    import_area(file, out, identifier)
