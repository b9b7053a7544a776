"""Writes orienteering instances with loads, made from clustered maps of the tour benchmark.

python bench/loaded_routes.py BENCHMARK_FOLDER OUTPUT_FOLDER

The rent is dropped, and the deadline allows about a quarter to a half of the cities. Every other
route ends at the last city. `coco bench` then compares solvers on them.
"""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

import coco
from coco.solution import edge_lengths
from coco.tours.quick import hilbert_tour

MAPS = ("dsj1000", "rl1304", "fl1577", "d2103", "pla7397", "rl11849", "usa13509")
# By the benchmark's capacity level: the deadline, as a share of the time along a Hilbert curve.
SHARES = {"01": 0.35, "05": 0.25, "10": 0.3}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    paths = [path for name in MAPS for path in sorted(options.benchmark.rglob(f"{name}_*.ttp"))]
    for number, path in enumerate(paths):
        tour, level = coco.read(path), path.stem[-2:]
        length = edge_lengths(tour, hilbert_tour(tour.coordinates)).sum()
        route = dataclasses.replace(
            tour,
            renting_rate=0,
            visit_all=False,
            end_city=number % 2 * (len(tour.coordinates) - 1),
            max_time=np.round(SHARES[level] * length / tour.max_speed),
        )
        coco.write_instance(route, options.output / f"{path.stem.split('_')[0]}_{level}.thop")


if __name__ == "__main__":
    main()
