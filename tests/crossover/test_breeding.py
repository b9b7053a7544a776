"""One tour takes a feature of another."""

import math

import numpy as np
import pytest

import coco
from coco._control import Random, Stop
from coco._core import Problem, Route
from coco.crossover._breeder import Breeder
from coco.crossover._edge_assembly import EdgeAssembly
from coco.packing._appraiser import Appraiser
from coco.tours.candidates import find_candidates


@pytest.mark.parametrize("seed", range(10))
def test_the_breeder_takes_the_better_of_two_independent_differences(seed):
    problem = Problem(coco.generate(12, 2, seed=seed))
    appraiser = Appraiser(Route(problem), Stop())
    appraiser.is_exact = True
    breeder = Breeder(
        appraiser, EdgeAssembly(problem, find_candidates(problem), Random(seed)), Stop()
    )
    a, b = np.arange(12, dtype=np.intc), np.array([0, 1, 4, 3, 2, 5, 6, 10, 9, 8, 7, 11], np.intc)
    best = max(appraiser.appraise(np.append(x[:6], y[6:])) for x, y in ((a, b), (b, a)))
    assert breeder.best_child(a, -math.inf, b, 5)[1] == pytest.approx(best)
    assert breeder.best_child(a, best + 1e-6, b, 5) is None
