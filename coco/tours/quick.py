"""Tours of our own: at hand before LKH answers, and its stand-in if it never does."""

import numpy as np
from numpy.typing import ArrayLike

from coco._control import Stop
from coco._core import Problem
from coco.arrays import Ints
from coco.tours._fragments import Fragments
from coco.tours._two_opt import shorten
from coco.tours.candidates import Candidates, nearest_pairs, unit_square

CURVE_BITS = 16  # the Hilbert curve's grid has 2 ** 16 cells a side
GREEDY_NEIGHBOURS = 6  # edges offered per fragment end and round
GREEDY_NOISE = 0.2  # share by which edge lengths are blurred: variety against length


def hilbert_tour(coordinates: ArrayLike) -> Ints:
    """The cities along a space-filling curve, from city 0: instant, and about 25% too long."""
    x, y = (unit_square(coordinates) * (2**CURVE_BITS - 1)).astype(np.int64).T
    key = np.zeros(len(x), np.int64)
    for bit in reversed(range(CURVE_BITS)):
        right, upper = (x >> bit) & 1, (y >> bit) & 1
        key = 4 * key + ((3 * right) ^ upper)
        mirror = -(right & (1 - upper))
        x, y = np.where(upper, x, y ^ mirror), np.where(upper, y, x ^ mirror)
    order = np.argsort(key, kind="stable")
    return np.roll(order, -int(np.argmin(order)))


def greedy_tour(
    problem: Problem, candidates: Candidates, random: np.random.Generator, stop: Stop
) -> Ints:
    """Randomised greedy matching, then 2-opt: about 6% too long."""
    points = unit_square(problem.point)
    fragments = Fragments(problem.cities)
    while fragments.count > 1:
        ends = fragments.ends()
        tails, heads = (ends[side] for side in nearest_pairs(points[ends], GREEDY_NEIGHBOURS))
        length = np.hypot(*(points[tails] - points[heads]).T)
        order = np.argsort(length * (1 + GREEDY_NOISE * random.random(len(length))))
        fragments.join(tails[order], heads[order])
    return shorten(problem, fragments.path(), candidates, stop)
