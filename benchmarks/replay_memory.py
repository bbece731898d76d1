"""Does replay's memory grow with the log?"""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig import COMMAND, timed_and_weighed


def main() -> None:
    peaks = []
    with TemporaryDirectory() as folder:
        for hours in (12, 120):
            with (log := Path(folder) / "log.csv").open("w") as file:
                subprocess.run(
                    [*COMMAND, "simulate", "demo", f"--hours={hours}"], stdout=file, check=True
                )
            peaks.append(timed_and_weighed("replay", "demo", log, "--format", "json")[1])
    print(f"{peaks[0]:.1f} MiB, and {peaks[1] / peaks[0]:.2f} times that for ten times the log")


if __name__ == "__main__":
    main()
