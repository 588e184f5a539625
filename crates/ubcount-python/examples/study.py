"""Counts many formulas on a Dask cluster: how the count of random 3-SAT falls with its density.

pip install "dask[distributed]"
python study.py                      # starts a cluster on this machine
python study.py tcp://HOST:8786      # uses a running scheduler
"""

import random
import statistics
import sys

from distributed import Client

import ubcount

VARIABLES = 30
DENSITIES = (1, 2, 3, 4)
FORMULAS_PER_DENSITY = 50


def random_formula(density: int, seed: int) -> ubcount.Formula:
    rng = random.Random(seed)

    def clause() -> list[int]:
        return [rng.choice((var, -var)) for var in rng.sample(range(1, VARIABLES + 1), 3)]

    return ubcount.Formula([clause() for _ in range(density * VARIABLES)], variables=VARIABLES)


def main(scheduler: str | None = None) -> None:
    with Client(scheduler) if scheduler else Client(threads_per_worker=1) as client:
        futures = {
            # The cluster spreads the formulas over the cores, so each count takes one.
            density: client.map(
                ubcount.count,
                [random_formula(density, seed) for seed in range(FORMULAS_PER_DENSITY)],
                threads=1,
                timeout=60,
            )
            for density in DENSITIES
        }
        for density, answers in client.gather(futures).items():
            counts = [answer.count for answer in answers if answer.count is not None]
            print(f"density {density}: {len(counts)} counted, median {statistics.median(counts)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
