"""Tests on ranks, which assume nothing about how gains are distributed."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from coco.reports.statistics import SAME_GAIN, SIGNIFICANCE, Sample
from coco.support.arrays import Floats


def with_ties(values: ArrayLike) -> Floats:
    """Values that differ only by rounding become equal, so that rounding wins no rank."""
    tied = np.array(values, float)
    order = np.argsort(tied)
    for lower, higher in pairwise(order):
        if math.isclose(tied[lower], tied[higher], rel_tol=SAME_GAIN):
            tied[higher] = tied[lower]
    return tied


def mean_ranks(table: ArrayLike) -> Floats:
    """Of a row per instance and a column per algorithm. The highest value has rank 1."""
    from scipy.stats import rankdata

    ranks: Floats = np.mean([rankdata(-with_ties(row)) for row in np.asarray(table)], axis=0)
    return ranks


def friedman(table: ArrayLike) -> float | None:
    """The p-value for equal ranks. It takes three algorithms and two instances."""
    from scipy.stats import friedmanchisquare

    rows = np.array([with_ties(row) for row in np.asarray(table)])
    if rows.shape[0] < 2 or rows.shape[1] < 3:
        return None
    return float(friedmanchisquare(*rows.T).pvalue) if np.ptp(rows, axis=1).any() else 1.0


def critical_difference(algorithms: int, instances: int) -> float:
    """Nemenyi's: mean ranks that differ by more do so significantly (Demšar 2006)."""
    from scipy.stats import studentized_range

    quantile = studentized_range.ppf(1 - SIGNIFICANCE, algorithms, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * instances)))


def signed_rank(differences: Sample) -> float | None:
    """Wilcoxon's two-sided test for pairs. Ties are dropped, as he proposed."""
    from scipy.stats import wilcoxon

    if len(differences) < 2:
        return None
    clear = [difference for difference in differences if difference]
    return float(wilcoxon(clear).pvalue) if clear else 1.0


def rank_sum(first: Sample, second: Sample) -> tuple[float, float | None]:
    """Vargha and Delaney's A12, and the two-sided p-value of Wilcoxon's rank-sum test.

    A12 is the chance that a run of the first beats one of the second, with ties counted half.
    """
    from scipy.stats import mannwhitneyu

    pooled = with_ties([*first, *second])
    is_testable = min(len(first), len(second)) > 1
    if not np.ptp(pooled):
        return 0.5, 1.0 if is_testable else None
    test = mannwhitneyu(pooled[: len(first)], pooled[len(first) :])
    a12 = float(test.statistic) / (len(first) * len(second))
    return a12, float(test.pvalue) if is_testable else None


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusted for their number, by Holm's step-down method. SciPy has none."""
    tested = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted, highest = list(p_values), 0.0
    for rank, (p, index) in enumerate(tested):
        adjusted[index] = highest = max(highest, min(1.0, (len(tested) - rank) * p))
    return adjusted
