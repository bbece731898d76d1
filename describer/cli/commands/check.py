"""describer check."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from describer.cli.options import Areas, FormatOption
from describer.cli.printing import Format, counted, print_rows
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from stepping_tables.area import Area
    from stepping_tables.findings import Finding


def check(areas: Areas, form: FormatOption = Format.TABLE) -> None:
    """Find the mistakes in an area. Exits with 1 if any is an error."""
    from stepping_tables.loading import prove_areas

    checked = prove_areas(areas)
    all_findings = [finding for _, findings in checked for finding in findings]
    if form is Format.TABLE:
        for location, (area, findings) in zip(areas, checked, strict=True):
            for line in [*map(str, findings), _verdict(location, area, findings)]:
                print(printable(line))
    else:
        print_rows(map(asdict, all_findings), ("severity", "file", "line", "cause"), form)
    if any(finding.severity == "error" for finding in all_findings):
        raise typer.Exit(1)


def _verdict(location: str, area: "Area | None", findings: list["Finding"]) -> str:
    """Sums up one area in a line. `area` is None if it could not be loaded."""
    errors = sum(finding.severity == "error" for finding in findings)
    found = f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"
    if area is None:
        return f"{location}: {found}"
    sizes = {"berth": len(area.berths), "row": len(area.rows), "input": len(area.inputs)}
    size = ", ".join(counted(number, noun) for noun, number in sizes.items())
    return f"{area.id} ({area.name}): {size}; {found if findings else 'nothing to mend'}"
