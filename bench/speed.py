"""Packing and annealing speed on given instances.

    python bench/speed.py FILE.ttp...

Annealing is timed with short moves only, repacking included, at a fixed temperature.
"""

import sys
import time
import timeit

import numpy as np

import coco
from coco._control import Random, Stop
from coco._core import Problem, Route
from coco.annealing._annealer import Annealer
from coco.packing._prices import Prices
from coco.packing.heuristics import pack_iterative
from coco.tally import Tally
from coco.tours.map import Map
from coco.tours.quick import hilbert_tour
from coco.tours.starts import StartTours

TEMPERATURE = 0.06


def measure(path: str) -> None:
    instance = coco.read(path)
    problem, stop = Problem(instance, hilbert_tour(instance.coordinates)), Stop()
    shared = Map(problem, stop, Tally())
    tours = StartTours(shared, np.random.default_rng(1))
    with tours:
        route = Route(problem, tours.next())
    prices = min(timeit.repeat(lambda: Prices(route).pack(), number=1))
    iterative = min(timeit.repeat(lambda: pack_iterative(route, stop), number=1, repeat=3))

    annealer = Annealer(problem, shared.candidates(), Random(1), stop)
    annealer.set_style(long_slack=2, long_heat=1, long_share=0, is_exact=False)
    annealer.start(route.copy_tour())
    started = time.perf_counter()
    annealer.anneal(2_000_000_000, TEMPERATURE)
    rate = annealer.proposed / (time.perf_counter() - started)
    print(
        f"{instance.name}, {len(instance.profits)} items: prices {1000 * prices:.2f} ms, "
        f"PackIterative {1000 * iterative:.1f} ms ({iterative / prices:.0f} times), "
        f"{rate / 1e6:.1f} million proposals a second"
    )


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        measure(argument)
