"""Does a step cost more in a busier area? python -m benchmarks.busy_berths

An early transmission is outstanding throughout, so its train is looked for after every step.
"""

from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from describer import Engine, Indication, Interpose, Scan, load_area

_NOW = datetime(2026, 3, 2, 8, tzinfo=UTC)
_SIZES, _ROUNDS, _LAPS = (50, 5000), 21, 200
_TOML = 'id = "BM"\nbob_seconds = 0\n[[links]]\nname = "FAR"\nport = "loop://"\n'
_STEPS = "from,to,track\nA,B,TB\nB,A,TA\nOUT,FAR:IN,\n"
# Takes one train from A to B and back.
_LAP = [
    Scan([Indication("track", ahead, "occupied"), Indication("track", behind, "clear")])
    for ahead, behind in (("TB", "TA"), ("TA", "TB"))
]


def _engine(folder: Path, busy: int) -> Engine:
    """An area with this many standing trains, one that shuttles, and one that was sent early."""
    standing = [f"S{number}" for number in range(busy)]
    folder.mkdir()
    (folder / "area.toml").write_text(_TOML)
    (folder / "steps.csv").write_text(_STEPS + "".join(f"{s},CLEAR OUT,X\n" for s in standing))
    engine = Engine(load_area(folder))
    engine.apply(_NOW, _LAP[1])
    for berth in (*standing, "A", "OUT"):
        engine.apply(_NOW, Interpose(berth, "1A23"))
    assert engine.memory.state.link("FAR").offers
    return engine


def _microseconds_a_step(engine: Engine) -> float:
    began = perf_counter()
    records = [record for scan in _LAP * _LAPS for record in engine.apply(_NOW, scan)]
    seconds = perf_counter() - began
    steps = sum(record.type == "step" for record in records)
    assert steps == len(_LAP) * _LAPS
    return seconds / steps * 1e6


def main() -> None:
    with TemporaryDirectory() as folder:
        engines = [_engine(Path(folder, str(busy)), busy) for busy in _SIZES]
    # Turn about, so that a busy spell on the machine falls on both alike.
    rounds = [[_microseconds_a_step(engine) for engine in engines] for _ in range(_ROUNDS)]
    few, many = (median(times) for times in zip(*rounds, strict=True))
    print(f"a step with {_SIZES[1]:,} busy berths: {many:.0f} µs")
    print(f"{many / few:.2f} times one with {_SIZES[0]}")


if __name__ == "__main__":
    main()
