"""Tests on ranks, which assume nothing about how gains are distributed. Ties share a mean rank."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from coco.reports.permutations import rank_sums, regrouped, sign_flipped, tail
from coco.reports.statistics import SIGNIFICANCE, Sample, with_ties
from coco.support.arrays import Floats

MOST_COUNTED_RUNS = 100  # of both samples together, for the exact rank-sum test
MOST_COUNTED_PAIRS = 300  # for the exact signed-rank test


def midranks(values: ArrayLike) -> Floats:
    """Returns the ranks. The lowest value has rank 1."""
    from scipy.stats import rankdata

    ranks: Floats = rankdata(with_ties(values), method="average")
    return ranks


def ranks_by_row(table: ArrayLike) -> Floats:
    """Ranks each row of a table with a column per algorithm. The highest value has rank 1."""
    return np.array([midranks(-row) for row in np.asarray(table, float)])


def friedman(ranks: Floats) -> tuple[float | None, float]:
    """Returns Friedman's p-value, which needs three algorithms, and the critical difference.

    That difference is Nemenyi's, unless chance exceeds it too often on a sample of this size.
    """
    instances, algorithms = ranks.shape
    sums, weights = rank_sums(ranks)
    centre = instances * (algorithms + 1) / 2
    observed = float(((ranks.sum(axis=0) - centre) ** 2).sum())
    p_value = tail(((sums - centre) ** 2).sum(axis=1), observed, weights)
    ranges = np.ptp(sums, axis=1)
    widest_first = np.argsort(-ranges)
    is_common = np.cumsum(weights[widest_first]) >= SIGNIFICANCE * weights.sum()
    by_chance = float(ranges[widest_first[is_common.argmax()]]) / instances
    difference = max(by_chance, critical_difference(algorithms, instances))
    return p_value if instances > 1 and algorithms > 2 else None, difference


@cache
def critical_difference(algorithms: int, instances: int) -> float:
    """Returns Nemenyi's critical difference between mean ranks (Demšar 2006)."""
    from scipy.stats import studentized_range

    width = float(studentized_range.isf(SIGNIFICANCE, algorithms, df=math.inf))
    return width * math.sqrt(algorithms * (algorithms + 1) / 12 / instances)


def signed_rank(differences: Sample) -> float | None:
    """Returns the p-value of Wilcoxon's two-sided test for pairs.

    Differences of 0 are dropped, as he proposed.
    """
    if len(differences) < 2:
        return None
    clear = np.array([difference for difference in differences if difference])
    ranks = midranks(np.abs(clear))
    if len(clear) > MOST_COUNTED_PAIRS:
        return sign_flipped(ranks * np.sign(clear))
    chances = np.zeros(int(2 * ranks.sum()) + 1)  # of twice the sum of the positive ranks
    chances[0] = 1
    for rank in (2 * ranks).astype(int):
        chances[rank:] += chances[:-rank].copy()
    return _two_sided(chances, 2 * ranks[clear > 0].sum(), ranks.sum())


def a12(first: Sample, second: Sample) -> float:
    """Returns Vargha and Delaney's A12: the chance that a run of `first` beats one of `second`."""
    total = midranks([*first, *second])[: len(first)].sum()
    return float(total / len(first) - (len(first) + 1) / 2) / len(second)


def rank_sum(first: Sample, second: Sample) -> float:
    """Returns the two-sided p-value of Wilcoxon's rank-sum test."""
    first, second = sorted((sorted(first), sorted(second)), key=len)
    ranks, size = midranks([*first, *second]), len(first)
    centre = size * (len(ranks) + 1) / 2
    if len(ranks) > MOST_COUNTED_RUNS:
        return regrouped(np.split(ranks, [size]), lambda both: abs(both[0].sum(axis=1) - centre))
    chances = _subset_sums(tuple(sorted((2 * ranks).astype(int).tolist())), size)
    return _two_sided(chances, 2 * ranks[:size].sum(), 2 * centre)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusts p-values for their number, by Holm's step-down method, which SciPy lacks."""
    tested = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted, highest = list(p_values), 0.0
    for rank, (p, index) in enumerate(tested):
        adjusted[index] = highest = max(highest, min(1.0, (len(tested) - rank) * p))
    return adjusted


@lru_cache(maxsize=256)
def _subset_sums(rising: tuple[int, ...], size: int) -> Floats:
    """Returns how many subsets of that size have each sum."""
    counts = np.zeros((size + 1, sum(rising[-size:]) + 1))
    counts[0, 0] = 1
    for number in rising:
        counts[1:, number:] += counts[:-1, :-number].copy()
    return np.array(counts[size])


def _two_sided(weights: Floats, observed: float, centre: float) -> float:
    return tail(np.abs(np.arange(len(weights)) - centre), abs(observed - centre), weights)
