"""python -m benchmarks.cif_import FILE.CIF PYTHON, where that Python has the package cifter.

Times a whole `describer timetable import` beside a whole process in which cifter only parses.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig import timed_and_weighed

ROUNDS = 5
PARSE = "import sys, cifter; cifter.parse_file(sys.argv[1])"


def ten_times(original: Path, copy: Path) -> None:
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
        ten_times(cif, large := Path(folder) / "large.cif")
        big = timed_and_weighed("timetable", "import", large, "--db", f"{folder}/large")
    (seconds, memory), (bar, their_memory) = (sorted(each)[ROUNDS // 2] for each in (ours, theirs))
    print(f"cifter: {bar:.2f} s, {their_memory:.0f} MiB")
    print(f"import: {seconds:.2f} s ({seconds / bar:.2f} times cifter), {memory:.0f} MiB")
    print(f"ten times the file: {big[0] / seconds:.1f} times the time, {big[1]:.0f} MiB")


if __name__ == "__main__":
    main()
