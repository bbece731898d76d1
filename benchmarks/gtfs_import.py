"""Times and weighs the import of a GTFS feed: in order, shuffled, and five times as large.

Usage: python -m benchmarks.gtfs_import
"""

import random
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig import timed_and_weighed

TRIPS = 10_000
CALLS = 20


def write_feed(path: Path, trips: int, *, shuffled: bool) -> None:
    calls = [
        f"T{trip},10:{2 * call:02}:00,10:{2 * call:02}:30,S{call},{call}"
        for trip in range(trips)
        for call in range(CALLS)
    ]
    if shuffled:
        random.Random(1).shuffle(calls)
    files = {
        "agency.txt": ["agency_name,agency_timezone", "Coast,UTC"],
        "stops.txt": ["stop_id", *(f"S{call}" for call in range(CALLS))],
        "routes.txt": ["route_id,route_type", "R,2"],
        "calendar_dates.txt": ["service_id,date,exception_type", "S,20260302,1"],
        "trips.txt": ["route_id,service_id,trip_id", *(f"R,S,T{trip}" for trip in range(trips))],
        "stop_times.txt": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls],
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, rows in files.items():
            archive.writestr(name, "\n".join(rows))


def measured(trips: int, *, shuffled: bool) -> tuple[float, float]:
    with TemporaryDirectory() as folder:
        write_feed(feed := Path(folder) / "feed.zip", trips, shuffled=shuffled)
        return timed_and_weighed("timetable", "import", feed, "--db", f"{folder}/t.db")


def main() -> None:
    seconds, memory = measured(TRIPS, shuffled=False)
    print(f"{TRIPS * CALLS:,} calls in order: {seconds:.1f} s, {memory:.0f} MiB")
    for name, trips in (("shuffled", TRIPS), ("shuffled, five times as many", 5 * TRIPS)):
        its_seconds, its_memory = measured(trips, shuffled=True)
        slower, larger = its_seconds / seconds, its_memory / memory
        print(f"{name}: {slower:.1f} times the time, {larger:.1f} times the memory")


if __name__ == "__main__":
    main()
