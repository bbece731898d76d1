"""describer draw."""

from pathlib import Path
from typing import Annotated

import typer

from describer.cli.options import (
    AreaFolder,
    AreaId,
    DatesOption,
    EncodingOption,
    Token,
    Url,
    date_order,
    load_one_area,
)
from describer.cli.printing import print_stderr
from describer.cli.service_client import client_for
from describer.cli.user_errors import reporting_bad_values, reporting_file_errors
from describer.errors import UserError


def draw(
    folder: AreaFolder,
    recording: Annotated[
        str | None,
        typer.Argument(help="For an area that follows. By default, the running service is asked."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="A new file, or a folder for diagram.txt. By default, standard output."),
    ] = None,
    area: AreaId = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Lay an area out from its table or its steps, as a diagram.txt to touch up."""
    from describer.cli.drawn_steps import drawing_of, steps_recorded
    from stepping_tables.loading import file_in
    from stepping_tables.names import area_id
    from stepping_tables.settings.area_settings import EVERY_AREA

    loaded = load_one_area(folder)
    if out and out.is_dir():
        out = file_in(out, "diagram.txt") or out / "diagram.txt"
    if out and out.exists():
        raise UserError(f"{out} is there already: move it away, or name another file")
    if loaded.id == EVERY_AREA:
        if not area:
            raise UserError(f"{folder} follows every area: say which with --area")
        with reporting_bad_values():
            loaded = loaded.followed_as(area_id(area))
    if not loaded.settings.follows:
        if recording:
            raise UserError(f"{folder} is laid out from its table, so it takes no recording")
        counts = {}
    elif recording:
        counts = steps_recorded(recording, loaded.id, date_order(dates), encoding).counts
    else:
        counts = client_for(url, token).steps_seen(loaded.id)
    text = drawing_of(loaded, counts)
    if not out:
        print(text, end="")
        return
    with reporting_file_errors(out), out.open("x", encoding="utf-8") as file:
        file.write(text)
    print_stderr(f"Made {out}. Touch it up, and then try: describer check {folder}")
