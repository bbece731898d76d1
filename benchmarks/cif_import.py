"""Times a whole `describer timetable import` beside a whole process in which cifter only parses.

Usage: python -m benchmarks.cif_import FILE.CIF PYTHON, where that Python has the package cifter.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig import timed_and_weighed

ROUNDS = 5
PARSE = "import sys, cifter; cifter.parse_file(sys.argv[1])"


def write_ten_times_over(original: Path, copy: Path) -> None:
    """Writes a CIF file with ten copies of each schedule and association in the original."""
    header, _, body = original.read_bytes().partition(b"\n")
    body, _, trailer = body.rpartition(b"\nZZ")
    with copy.open("wb") as file:
        file.write(header + b"\n")
        for number in range(10):
            # Each copy's trains start in another year, which makes them other schedules.
            year = b"%02d" % number
            file.write(re.sub(rb"(?m)^(BS.{7}|AA.{13})..", rb"\g<1>" + year, body) + b"\n")
        file.write(b"ZZ" + trailer)


def main() -> None:
    cif, python = Path(sys.argv[1]), sys.argv[2]
    with TemporaryDirectory() as folder:
        ours, theirs = [], []
        for number in range(ROUNDS):
            theirs.append(timed_and_weighed("-c", PARSE, cif, command=[python]))
            ours.append(timed_and_weighed("timetable", "import", cif, "--db", f"{folder}/{number}"))
        large = Path(folder) / "large.cif"
        write_ten_times_over(cif, large)
        large_seconds, large_memory = timed_and_weighed(
            "timetable", "import", large, "--db", f"{folder}/large"
        )
    seconds, memory = sorted(ours)[ROUNDS // 2]
    their_seconds, their_memory = sorted(theirs)[ROUNDS // 2]
    print(f"cifter: {their_seconds:.2f} s, {their_memory:.0f} MiB")
    print(f"import: {seconds:.2f} s ({seconds / their_seconds:.2f} times cifter), {memory:.0f} MiB")
    ratio = large_seconds / seconds
    print(f"ten times the file: {ratio:.1f} times the time, {large_memory:.0f} MiB")


if __name__ == "__main__":
    main()
