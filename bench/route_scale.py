"""Orienteering on generated maps of rising size: time per move, memory, and a short run's loss.

python bench/route_scale.py [--cities 1000 10000] [--seconds 5 60] [--layout clustered]
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import coco
from coco.orienteering._route_annealer import RouteAnnealer
from coco.orienteering.route_map import RouteMap
from coco.support._control import Random, Stop
from coco.tours.quick import hilbert_tour


def nanoseconds_per_move(instance: coco.Instance) -> float:
    route_map = RouteMap(instance, hilbert_tour(instance.coordinates))
    problem = route_map.problem
    annealer = RouteAnnealer(problem, route_map.direct[-1], route_map.neighbours, Random(1), Stop())
    annealer.judge.start(route_map.direct, np.zeros(problem.items, np.uint8))
    annealer.grow(route_map.most_profit / problem.deadline, route_map.load_price / 2)
    annealer.anneal(1e8, 0.2, is_exact=False)
    before, started = annealer.proposed, time.perf_counter()
    annealer.anneal(1e8, 0.2, is_exact=False)
    return 1e9 * (time.perf_counter() - started) / (annealer.proposed - before)


def measure(cities: int, seconds: float, layout: str) -> str:
    instance = coco.generate(cities, 10, layout=layout, visit_all=False)
    result = coco.run(instance, time_limit=seconds, seed=7, workers=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{cities} cities, {len(result.solution.tour)} visited: gain {result.gain:.0f} in "
        f"{result.runtime:.2f} s, {peak:.0f} MB, {nanoseconds_per_move(instance):.0f} ns per move"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--seconds", type=float, nargs="+", default=[5, 60])
    parser.add_argument("--layout", default="uniform")
    options = parser.parse_args()
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # so that each peak is its own
        for cities in options.cities:
            for seconds in options.seconds:
                print(pool.submit(measure, cities, seconds, options.layout).result(), flush=True)


if __name__ == "__main__":
    main()
