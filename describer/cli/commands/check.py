"""describer check."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Final

import typer

from describer.cli.options import Areas, FormatOption
from describer.cli.printing import Format, print_rows
from stepping_tables.files.text import printable
from stepping_tables.findings import counted, errors_in

if TYPE_CHECKING:
    from stepping_tables.area import Area
    from stepping_tables.findings import Finding

_LIST_WIDTH: Final = 96


def check(areas: Areas, form: FormatOption = Format.TABLE) -> None:
    """Find the mistakes in an area. Exits with 1 if any is an error."""
    from describer.offline.unloaded_timetables import timetable_findings
    from stepping_tables.loading import area_folder, prove_areas

    checked = prove_areas(areas)
    for location, (area, findings) in zip(areas, checked, strict=True):
        if area:
            findings += timetable_findings(area_folder(location), area)
            findings += _railway_findings(area_folder(location), area)
    all_findings = [finding for _, findings in checked for finding in findings]
    if form is Format.TABLE:
        for location, (area, findings) in zip(areas, checked, strict=True):
            found = [line for finding in findings for line in finding.lines()]
            for line in [*found, *_needs(area), _verdict(location, area, findings)]:
                print(printable(line))
    else:
        print_rows(
            (finding.as_row() for finding in all_findings),
            ("severity", "file", "line", "cause"),
            form,
        )
    if errors_in(all_findings):
        raise typer.Exit(1)


def _railway_findings(folder: Path, area: "Area") -> list["Finding"]:
    """What `simulate` would say of railway.toml, if there is one."""
    from stepping_tables.loading import RAILWAY_FILE, file_in

    if not file_in(folder, RAILWAY_FILE):
        return []
    from drivers.simulator.layout import check_layout

    _, findings = check_layout(folder, area)
    return findings


def _needs(area: "Area | None") -> Iterator[str]:
    """Lists the inputs that a table needs, if there is no bit map or diagram to check them by."""
    from stepping_tables.checks.cross_references import bit_map_names_every_input
    from stepping_tables.checks.odd_names import needed_inputs

    if area is None or area.signalling or bit_map_names_every_input(area):
        return
    if needed := needed_inputs(area):
        yield f"{area.id} needs its feeds to report these, by just these names:"
    for kind, names in needed.items():
        lines = [f"  {kind:7}"]
        for name in names:
            if len(lines[-1]) + len(name) > _LIST_WIDTH:
                lines.append(f"  {'':7}")
            lines[-1] += f" '{name}'" if " " in name else f" {name}"
        yield from lines


def _verdict(location: str, area: "Area | None", findings: list["Finding"]) -> str:
    """Sums up one area in a line. `area` is None if it could not be loaded."""
    errors = len(errors_in(findings))
    found = f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"
    if area is None:
        return f"{location}: {found}"
    sizes = {"berth": len(area.berths), "row": len(area.rows), "input": len(area.inputs)}
    size = ", ".join(counted(number, noun) for noun, number in sizes.items())
    return f"{area.id} ({area.name}): {size}; {found if findings else 'nothing to mend'}"
