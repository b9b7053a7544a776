"""The paper's measures: RDI, and significance by ANOVA followed by t-tests."""

import warnings
from collections.abc import Sequence

import numpy as np

SIGNIFICANCE = 0.05
SAME_GAIN = 1e-9  # gains within this share of each other differ only by rounding

Sample = Sequence[float]


def rdi(mean: float, lowest: float, highest: float) -> float:
    """The relative deviation index. As in the paper, it is 100 when all runs are equal."""
    return 100.0 if _is_constant([lowest, highest]) else 100 * (mean - lowest) / (highest - lowest)


def anova(samples: Sequence[Sample]) -> float | None:
    """The p-value for equal means, or None if there are too few runs to tell."""
    from scipy.stats import f_oneway

    if len(samples) < 2 or min(map(len, samples)) < 2:
        return None
    if all(map(_is_constant, samples)):
        return float(_is_constant([sample[0] for sample in samples]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that one of the samples is constant
        return float(f_oneway(*samples).pvalue)


def t_test(first: Sample, second: Sample) -> float | None:
    """Welch's two-sided test, since solvers differ widely in their spread."""
    from scipy.stats import ttest_ind

    if min(len(first), len(second)) < 2 or (_is_constant(first) and _is_constant(second)):
        return anova([first, second])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(ttest_ind(first, second, equal_var=False).pvalue)


def paired_t_test(first: Sample, second: Sample) -> float | None:
    from scipy.stats import ttest_rel

    differences = np.round(np.subtract(first, second), 9).tolist()
    if len(differences) < 2:
        return None
    if _is_constant(differences):
        return float(differences[0] == 0)
    return float(ttest_rel(first, second).pvalue)


def is_significant(*p_values: float | None) -> bool:
    return all(p is not None and p < SIGNIFICANCE for p in p_values)


def _is_constant(values: Sample) -> bool:
    return max(values) - min(values) <= SAME_GAIN * max(map(abs, values))
