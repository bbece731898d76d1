"""Times reports over HTTP, and starting to serve, with 28 days of history and with 280."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic

from benchmarks.history import BERTHS, TRAINS_A_DAY, store_days, write_line
from benchmarks.rig import service

# Each with the number of rows that is the right answer, give or take a train at each end.
QUESTIONS = {
    "a train": ("train", {"train": "5A23"}, BERTHS + 1 + 4),
    "a location's day": ("register", {"at": "PLACE4"}, TRAINS_A_DAY),
    "an hour": ("register", {"from": "10:00", "to": "11:00"}, 4 * 3600 // 86),
}


def measure(folder: Path, days: int) -> dict[str, float]:
    """Stores this many days, and returns the seconds to start and to answer each question."""
    database = str(folder / f"{days}.db")
    store_days(folder / "line", database, days)
    start = monotonic()
    with service(folder / "line", "--db", database, "--keep-days", 36_500) as (client, _):
        client.get("/healthz").raise_for_status()
        seconds = {"start to serving": monotonic() - start}
        for name, (kind, query, rows) in QUESTIONS.items():
            times = []
            for day in range(10, 19):
                start = monotonic()
                answer = client.get(
                    f"/api/v1/reports/{kind}", params={"date": f"2025-01-{day}", **query}
                )
                times.append(monotonic() - start)
                assert abs(len(answer.json()["rows"]) - rows) <= (0 if kind == "train" else 4), name
            seconds[name] = median(times)
    return seconds


def main() -> None:
    with TemporaryDirectory() as folder:
        write_line(Path(folder) / "line")
        month, ten_months = measure(Path(folder), 28), measure(Path(folder), 280)
    for name, seconds in month.items():
        print(f"{name}: {seconds:.3f} s; {ten_months[name] / seconds:.2f} times that with 280 days")


if __name__ == "__main__":
    main()
