"""describer check."""

from dataclasses import asdict

import typer

from describer.cli.options import Areas, FormatOption
from describer.cli.printing import Format, counted, print_rows
from stepping_tables.files.text import printable


def check(areas: Areas, form: FormatOption = Format.TABLE) -> None:
    """Find the mistakes in an area. Exits with 1 if any is an error."""
    from stepping_tables.loading import prove_areas

    checked = [(location, *each) for location, each in zip(areas, prove_areas(areas), strict=True)]
    if form is not Format.TABLE:
        rows = (asdict(finding) for _, _, findings in checked for finding in findings)
        print_rows(rows, ("severity", "file", "line", "cause"), form)
    else:
        for location, area, findings in checked:
            for finding in findings:
                print(printable(str(finding)))
            errors = sum(finding.severity == "error" for finding in findings)
            found = f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"
            if area:
                parts = {"berth": area.berths, "row": area.rows, "input": area.inputs}
                size = ", ".join(counted(len(each), noun) for noun, each in parts.items())
                verdict = f"{size}; {found}" if findings else f"{size}; nothing to mend"
                print(printable(f"{area.id} ({area.name}): {verdict}"))
            else:
                print(printable(f"{location}: {found}"))
    if any(f.severity == "error" for _, _, findings in checked for f in findings):
        raise typer.Exit(1)
