"""describer init, derive, learn and schematic."""

from pathlib import Path
from typing import Annotated, Final

import typer

from describer.cli.options import (
    AreaFolder,
    DatesOption,
    EncodingOption,
    NewAreaFolder,
    NewAreaId,
    date_order,
    load_one_area,
)
from describer.cli.printing import print_stderr
from describer.cli.recording_report import recording_report
from describer.errors import UserError
from stepping_tables.findings import counted

# The summary of `learn` counts the rows that are at least this sure.
_HIGH_CONFIDENCE: Final = 0.9


def init(
    folder: Annotated[Path, typer.Argument(help="A new folder.")], identifier: NewAreaId = None
) -> None:
    """Make a small area that runs, to edit into your own."""
    from describer.cli.new_area import id_for, starter_files, write_folder

    write_folder(folder, starter_files(id_for(folder, identifier), folder.resolve().name))
    print_stderr(f"Made {folder}. Try: describer demo {folder}")


def derive(
    routes: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A drawing, or a list of route, entry, exit and tracks."
        ),
    ],
    out: Annotated[
        Path, typer.Option(help="A new folder; or for a drawing, an area to bring up to date.")
    ],
    identifier: NewAreaId = None,
    encoding: EncodingOption = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show what a drawing would change, and change nothing."),
    ] = False,
) -> None:
    """Draft an area from a drawing or a list of routes, and flag what it cannot decide."""
    from describer.cli.derived_area import is_drawing
    from describer.cli.derived_folder import derive_into

    if is_drawing(routes, encoding):
        derive_into(routes, out, identifier, encoding, dry_run)
    elif dry_run:
        raise UserError(f"--dry-run is for a drawing, and {routes} is not one")
    else:
        _derive_from_routes(routes, out, identifier, encoding)


def _derive_from_routes(
    routes: Path, out: Path, identifier: str | None, encoding: str | None
) -> None:
    from describer.cli.new_area import draft_files, id_for, write_folder
    from describer.commissioning import derivation

    report = recording_report(str(routes))
    draft = derivation.derive(routes, report, encoding)
    if report.errors:
        raise UserError("nothing was made")
    if not draft.rows:
        raise UserError(f"{routes} has no routes")
    write_folder(out, draft_files(draft, id_for(out, identifier)))
    rows = counted(sum(row.in_force for row in draft.rows), "row")
    flagged = counted(report.warnings, "route")
    print_stderr(f"Made {out}, with {rows}. {flagged} to look at: see its notes.")


def learn(
    recording: Annotated[str, typer.Argument(help="Of inputs, and another describer's steps.")],
    area: Annotated[str, typer.Option(help="The area's id in the recording.")],
    out: NewAreaFolder,
    bit_map: Annotated[
        Path | None,
        typer.Option("--map", help="A bit map or SOP table. By default, one is proposed."),
    ] = None,
    places: Annotated[
        Path | None,
        typer.Option(
            help="SMART or a sheet of reporting points, to name a followed area's places. "
            "By default, any reporting.csv beside the recording."
        ),
    ] = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Draft an area from a recording of the describer that it is to copy.

    If the recording has only steps, the area follows that describer, and has a drawing.
    """
    from describer.cli.drawn_steps import followed_area_files, places_beside
    from describer.cli.new_area import draft_files, id_for, require_new, write_folder
    from describer.commissioning import learnt_table
    from describer.commissioning.followed_area import steps_seen_in
    from describer.messages.inputs import Scan
    from drivers.recordings.area_events import read_area_events
    from stepping_tables.bit_maps import read_bit_map

    require_new(out)
    identifier = id_for(out, area)
    map_report = recording_report(str(bit_map))
    bits = read_bit_map(bit_map, map_report, encoding) if bit_map else learnt_table.RAW_BITS
    report = recording_report(recording)
    heard = read_area_events(recording, identifier, bits, report, date_order(dates), encoding)
    if report.errors or map_report.errors:
        raise UserError("nothing was made")
    scans = (given for _, given in heard if isinstance(given, Scan))
    names = {indication.name for scan in scans for indication in scan.indications}
    # With a map, no names may only mean that it is the wrong map.
    if not (names or bit_map) and any((seen := steps_seen_in(heard)).counts.values()):
        places = places or places_beside(recording)
        write_folder(out, followed_area_files(identifier, seen, places, encoding))
        steps = counted(sum(map(len, seen.counts.values())), "step")
        print_stderr(
            f"The recording has no tracks or signals, so {out} follows its describer. "
            f"Its drawing has {counted(len(seen.counts), 'berth')} and {steps}. "
            f"Try: describer watch {out} {recording}"
        )
        return
    if places:
        raise UserError(
            "--places is for a recording that has only steps, and this one has inputs or a --map. "
            "To follow it all the same, write an area.toml, and see describer draw --help"
        )
    # A plain log names its inputs, so it is not raw even though it has no map.
    raw = not bit_map and names <= {bit.name for bit in bits}
    draft = learnt_table.learn(heard, raw=raw)
    if not draft.rows:
        raise UserError(f"{recording} has no steps in the area {identifier}")
    write_folder(out, draft_files(draft, identifier, bit_map, encoding))
    sure = sum(float(row.remarks["confidence"]) >= _HIGH_CONFIDENCE for row in draft.rows)
    rows = sum(row.in_force for row in draft.rows)
    print_stderr(
        f"Made {out}, with {counted(rows, 'row')}, "
        f"{sure} with a confidence of {_HIGH_CONFIDENCE} or more; "
        f"{counted(len(draft.rows) - rows, 'path')} with no trigger found."
    )


def schematic(
    area: AreaFolder,
    out: Annotated[Path | None, typer.Option(help="By default, standard output.")] = None,
) -> None:
    """Draw the block schematic, with the table beside it, as SVG."""
    from describer.commissioning import schematic as drawing

    picture = drawing.schematic(load_one_area(area))
    try:
        if out:
            out.write_text(picture, encoding="utf-8")
        else:
            print(picture, end="")
    except BrokenPipeError:
        raise  # the reader has seen enough, and `main` ends quietly
    except OSError as error:
        raise UserError(f"{out}: {error.strerror}") from None
