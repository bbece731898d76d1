"""Usage: python -m benchmarks.whole_service [FAULTS [FIRST_SEED]]

Runs one seed after another until that many faults have struck, and prints any failures.
"""

import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.whole_service.run import Result, run

_SEEDS_AT_ONCE = 8


def run_seed(seed: int) -> Result:
    logging.disable()
    with TemporaryDirectory() as home:
        return run(seed, Path(home))


def main(faults: int = 10_000, first_seed: int = 0) -> int:
    total, seeds, runs = Result(), count(first_seed), 0
    with ProcessPoolExecutor() as pool:
        while total.faults.total() < faults:
            batch = list(islice(seeds, _SEEDS_AT_ONCE))
            for seed, result in zip(batch, pool.map(run_seed, batch), strict=True):
                runs += 1
                total.faults += result.faults
                total.descriptions += result.descriptions
                total.journeys += result.journeys
                total.repeats += result.repeats
                total.failures += result.failures
                for failure in result.failures:
                    print(f"seed {seed}, {failure}", flush=True)
    print(f"{runs} runs, {total.faults.total():,} faults: {dict(total.faults)}")
    print(f"{total.journeys:,} journeys, {total.repeats:,} requests repeated in doubt")
    print(f"descriptions: {dict(total.descriptions)}; {len(total.failures)} failures")
    return 1 if total.failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
