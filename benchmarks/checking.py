"""Times `describer check` on files that invite needless work, each beside a sound one of its size.

Usage: python -m benchmarks.checking
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import openpyxl
from openpyxl.styles import PatternFill

from benchmarks.rig import timed_and_weighed

ROUNDS = 5
ROWS = 5000


def mapped_area(folder: Path, prefix: str) -> Path:
    """Writes a table, and a bit map that has `prefix` before each of its names."""
    folder.mkdir()
    (folder / "area.toml").write_text('id = "A"\n[inputs]\nmap = "map.csv"\n')
    steps = "".join(f"B{n},B{n + 1},T{n}\n" for n in range(ROWS))
    bits = "".join(f"0x{n // 8:X},{n % 8},track,{prefix}T{n}\n" for n in range(ROWS))
    (folder / "steps.csv").write_text(f"from,to,track\n{steps}")
    (folder / "map.csv").write_text(f"address,bit,kind,name\n{bits}")
    return folder


def workbook_area(folder: Path, coloured_cell: str) -> Path:
    folder.mkdir()
    (folder / "area.toml").write_text('id = "A"\n')
    book = openpyxl.Workbook()
    [sheet] = book.worksheets
    sheet.append(["from", "to", "track"])
    sheet.append([1, 3, "WA"])
    sheet[coloured_cell].fill = PatternFill("solid", fgColor="FFFF00")
    book.save(folder / "steps.xlsx")
    return folder


def compare(what: str, awkward: Path, sound: Path) -> None:
    rounds = [[timed_and_weighed("check", a)[0] for a in (awkward, sound)] for _ in range(ROUNDS)]
    seconds, sound_seconds = map(median, zip(*rounds, strict=True))
    print(f"{what}: {seconds:.2f} s, {seconds / sound_seconds:.2f} times the sound one")


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        compare(
            f"{ROWS:,} rows that all miss the map",
            mapped_area(folder / "missed", "NT"),
            mapped_area(folder / "met", ""),
        )
        compare(
            "a workbook coloured in its last row",
            workbook_area(folder / "last", "A1048576"),
            workbook_area(folder / "first", "A1"),
        )


if __name__ == "__main__":
    main()
