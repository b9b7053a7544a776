"""Annealing speed on given instances, and how much of it threads can share.

    python bench/speed.py FILE.ttp...

Proposals are counted near equilibrium, with long moves and repacking included in the time.
"""

import sys
import time

import numpy as np

import coco
from coco._core import Problem
from coco.annealing._annealer import Annealer
from coco.annealing.regions import Crew, partitions
from coco.support._control import Random, Stop
from coco.tours._lin_kernighan import LinKernighan
from coco.tours.candidates import find_candidates
from coco.tours.quick import greedy_tour, hilbert_tour

TEMPERATURES = (0.06, 0.2, 0.35, 0.5)
WORK = 3e8


class TimedCrew(Crew):
    seconds = 0.0

    def sweep(self, temperature: float, sweeps: int, may_repick: bool) -> int:
        started = time.perf_counter()
        work = super().sweep(temperature, sweeps, may_repick)
        self.seconds += time.perf_counter() - started
        return work


def measure(path: str) -> None:
    instance = coco.read(path)
    problem = Problem(instance, hilbert_tour(instance.coordinates))
    candidates = find_candidates(problem)
    greedy = greedy_tour(problem, candidates, np.random.default_rng(1))
    annealer, rates = Annealer(problem, candidates, Random(1), Stop()), {}
    annealer.set_style(long_slack=2, long_heat=1.3, long_share=0.12, is_exact=False)
    annealer.start(LinKernighan(problem, candidates, Random(1)).improve(greedy, 0, Stop()))
    for temperature in TEMPERATURES:
        annealer.anneal(WORK, temperature)
        before, started = annealer.sweeper.proposed, time.perf_counter()
        annealer.anneal(WORK, temperature)
        rates[temperature] = (annealer.sweeper.proposed - before) / (time.perf_counter() - started)
    print(
        instance.name, *(f"{rate / 1e6:.1f} million a second at {t};" for t, rate in rates.items())
    )

    sweepers = [annealer.new_sweeper(Random(seed)) for seed in (2, 3)]
    with (crew := TimedCrew(sweepers, partitions(problem.point, 2))):
        started = time.perf_counter()
        annealer.anneal_together(3 * WORK, TEMPERATURES[-1], crew)
        seconds = time.perf_counter() - started
    speedup = sum(one.proposed for one in sweepers) / seconds / rates[TEMPERATURES[-1]]
    print(
        f"  two threads: {speedup:.2f} times the proposals, {1 - crew.seconds / seconds:.1%} serial"
    )


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        measure(argument)
