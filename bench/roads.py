"""Road matrices with a planted tour: the gain against that tour packed, and missing roads used.

python bench/roads.py [--cities 300 1000 3000] [--nearest 6] [--huge 1e9] [--seeds A B]
"""

import argparse
import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import coco
from coco.support.arrays import Ints


def road_network(
    cities: int, nearest: int, huge: float, seed: int = 0, detours: float = 0
) -> tuple[coco.Instance, Ints]:
    """Roads to each city's `nearest`, and along a short tour. Each is up to `detours` longer."""
    random = np.random.default_rng([cities, seed])
    points, weights = 1000 * random.random((cities, 2)), random.integers(1, 100, cities - 1)
    items = {"profits": random.integers(1, 1000, cities - 1), "weights": weights}
    items |= {"item_cities": np.arange(1, cities), "capacity": weights.sum() // 3}
    winding = np.triu(detours * random.random((cities, cities)), 1)
    lengths = np.ceil(np.hypot(*(points[:, None] - points).T) * (1 + winding + winding.T))
    whole = coco.Instance(distances=lengths, renting_rate=1, **items)
    planted = coco.Toolbox(whole, seed).start_tour(cities)
    is_road = np.zeros((cities, cities), bool)
    is_road[np.arange(cities)[:, None], lengths.argsort()[:, : nearest + 1]] = True
    is_road[planted, np.roll(planted, 1)] = True
    distances = np.where(is_road | is_road.T, lengths, huge)
    return coco.Instance(distances=distances, renting_rate=1, **items), planted


def measure(options: argparse.Namespace, case: tuple[int, int, float, int]) -> str:
    warnings.simplefilter("ignore")
    instance, planted = road_network(*case, options.detours)
    limits = {"time_limit": options.time_limit, "seed": case[-1], "workers": 1}
    result = coco.run(instance, algorithm=options.algorithm, **limits)
    tour = result.solution.tour
    missing = np.count_nonzero(instance.distances[tour, np.roll(tour, 1)] == case[2])
    lead = result.gain / coco.pack(instance, planted).gain - 1
    return f"{case}: {lead:+.2%} against the planted tour, {missing} missing roads"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, nargs="+", default=[300, 1000, 3000])
    parser.add_argument("--nearest", type=int, nargs="+", default=[6])
    parser.add_argument("--huge", type=float, nargs="+", default=[1e9])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--detours", type=float, default=0)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--algorithm", default="auto")
    options = parser.parse_args()
    cases = itertools.product(options.cities, options.nearest, options.huge, options.seeds)
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(partial(measure, options), cases):
            print(line, flush=True)


if __name__ == "__main__":
    main()
