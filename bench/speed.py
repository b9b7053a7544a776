"""Annealing speed on given instances.

    python bench/speed.py FILE.ttp...

Proposals are counted near equilibrium, with long moves and repacking included in the time.
"""

import sys
import time

import numpy as np

import coco
from coco._core import Problem
from coco.annealing._annealer import Annealer
from coco.support._control import Random, Stop
from coco.tours._lin_kernighan import LinKernighan
from coco.tours.candidates import find_candidates
from coco.tours.quick import greedy_tour, hilbert_tour

TEMPERATURES = (0.06, 0.2, 0.35, 0.5)
WORK = 3e8


def measure(path: str) -> None:
    instance = coco.read(path)
    problem = Problem(instance, hilbert_tour(instance.coordinates))
    candidates = find_candidates(problem)
    greedy = greedy_tour(problem, candidates, np.random.default_rng(1))
    annealer, rates = Annealer(problem, candidates, Random(1), Stop()), {}
    annealer.configure(long_slack=2, long_heat=1.3, long_share=0.12)
    annealer.start(LinKernighan(problem, candidates, Random(1)).improve(greedy, 0, Stop()))
    for temperature in TEMPERATURES:
        annealer.anneal(WORK, temperature)
        before, started = annealer.sweeper.proposed, time.perf_counter()
        annealer.anneal(WORK, temperature)
        rates[temperature] = (annealer.sweeper.proposed - before) / (time.perf_counter() - started)
    print(
        instance.name, *(f"{rate / 1e6:.1f} million a second at {t};" for t, rate in rates.items())
    )


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        measure(argument)
