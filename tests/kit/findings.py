"""What the readers of an area find, in forms that are easy to compare."""

from pathlib import Path

from stepping_tables.loading import check_area, prove_areas


def found(folder):
    """Each finding from loading an area, as (file name, line, severity, cause)."""
    _, findings = check_area(folder)
    return [(Path(f.file).name, f.line, f.severity, f.cause) for f in findings]


def errors(folder):
    """The cause of each error from loading an area."""
    return [cause for _, _, severity, cause in found(folder) if severity == "error"]


def causes(*folders):
    """The cause of everything that `describer check` finds in some areas."""
    checked = prove_areas([str(folder) for folder in folders])
    return [finding.cause for _, findings in checked for finding in findings]
