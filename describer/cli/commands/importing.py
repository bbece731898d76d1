"""describer import."""

from pathlib import Path
from typing import Annotated

import typer

from describer.cli.options import NewAreaFolder, NewAreaId


def import_(
    file: Annotated[Path, typer.Argument(help="A JMRI panel file, or a ts2 simulation.")],
    out: NewAreaFolder,
    identifier: NewAreaId = None,
) -> None:
    """Make an area from a JMRI panel or a ts2 simulation."""
    from describer.cli.imported_area import import_area

    import_area(file, out, identifier)
