"""The paper's measures: RDI, and significance by ANOVA followed by t-tests.

The F and t distributions hold only for *regular* samples. On others, the same statistics get their
p-values from permutations.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from coco.reports.permutations import regrouped, sign_flipped
from coco.support.arrays import Floats

SIGNIFICANCE = 0.05
SAME_GAIN = 1e-9  # gains within this share of each other differ only by rounding
# Samples are regular if all have this many runs, at least half of them distinct, and none has a
# quarter more than another. tests/calibration.py checks these limits.
REGULAR_RUNS = 10
REGULAR_PAIRS = 20
MOST_IMBALANCE = 1.25
NO_SPREAD = 1e-12  # keeps t finite for constant samples

Sample = Sequence[float]


def rdi(mean: float, lowest: float, highest: float) -> float:
    """Returns the relative deviation index. As in the paper, it is 100 when all runs are equal."""
    is_flat = math.isclose(lowest, highest, rel_tol=SAME_GAIN)
    return 100.0 if is_flat else 100 * (mean - lowest) / (highest - lowest)


def with_ties(values: ArrayLike) -> Floats:
    """Makes values equal if they differ only by rounding, so that rounding wins nothing."""
    tied = np.array(values, float)
    for lower, higher in pairwise(np.argsort(tied)):
        if math.isclose(tied[lower], tied[higher], rel_tol=SAME_GAIN):
            tied[higher] = tied[lower]
    return tied


def are_regular(samples: Sequence[Sample], least: int = REGULAR_RUNS) -> bool:
    sizes = [len(sample) for sample in samples]
    if min(sizes) < least or max(sizes) > MOST_IMBALANCE * min(sizes):
        return False
    return all(2 * len(set(with_ties(sample))) >= len(sample) for sample in samples)


def anova(samples: Sequence[Sample]) -> float:
    """Returns the p-value for equal means, of two or more samples of two or more runs."""
    from scipy.stats import f_oneway

    def between(groups: list[Floats]) -> Floats:
        squares: Floats = np.sum([g.sum(axis=-1) ** 2 / g.shape[-1] for g in groups], axis=0)
        return squares

    groups = _standardised(samples)
    if not are_regular(samples):
        return regrouped(groups, between)  # F rises with it, as the total is fixed
    return float(f_oneway(*groups, nan_policy="raise").pvalue)


def t_test(first: Sample, second: Sample, is_regular: bool) -> float:
    """Returns the p-value of Welch's two-sided test, which allows for unequal spreads."""
    from scipy.stats import ttest_ind

    def t_value(groups: list[Floats]) -> Floats:
        lead = groups[0].mean(axis=-1) - groups[1].mean(axis=-1)
        spread = sum(group.var(axis=-1, ddof=1) / group.shape[-1] for group in groups) + NO_SPREAD
        value: Floats = np.abs(lead) / np.sqrt(spread)
        return value

    one, other = groups = _standardised([first, second])
    if not is_regular:
        return regrouped(groups, t_value)
    return float(ttest_ind(one, other, equal_var=False, alternative="two-sided").pvalue)


def paired_t_test(first: Sample, second: Sample) -> tuple[float | None, bool]:
    """Returns the two-sided p-value of RDIs, and whether the t distribution gave it."""
    from scipy.stats import ttest_1samp

    differences = np.round(np.subtract(first, second), 9)
    if len(differences) < 2:
        return None, False
    if not are_regular([np.abs(differences).tolist()], REGULAR_PAIRS):
        return sign_flipped(differences[differences != 0]), False
    return float(ttest_1samp(differences, 0, alternative="two-sided").pvalue), True


def is_significant(*p_values: float | None) -> bool:
    return all(p is not None and p < SIGNIFICANCE for p in p_values)


def _standardised(samples: Sequence[Sample]) -> list[Floats]:
    """Returns the samples on one scale.

    They are sorted, so that the order of the runs has no say in a seeded test.
    """
    pooled = with_ties(np.concatenate(samples))
    pooled = (pooled - pooled.min()) / (np.ptp(pooled) or 1)
    ends = np.cumsum([len(sample) for sample in samples])[:-1]
    return [np.sort(group) for group in np.split(pooled - pooled.mean(), ends)]
