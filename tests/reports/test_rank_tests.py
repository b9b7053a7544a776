"""Each statistic against a published worked example or an independent library."""

import itertools
import math

import numpy as np
import pandas
import pytest
from statsmodels.stats.multitest import multipletests

from coco.reports import rank_tests
from coco.reports.comparisons import pairs, ranking


def test_the_critical_difference_is_demsars():
    """Statistical Comparisons of Classifiers over Multiple Data Sets (2006), section 3.2.2."""
    assert rank_tests.critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)


@pytest.mark.parametrize("seed", range(10))
def test_friedman_equals_its_textbook_formula_on_the_ranks_of_pandas(seed):
    table = np.random.default_rng(seed).integers(0, 6, (12, 4)).astype(float)
    ranks = pandas.DataFrame(table).rank(axis=1, ascending=False).to_numpy()
    assert rank_tests.mean_ranks(table) == pytest.approx(ranks.mean(axis=0))
    # Conover's form, which holds with ties.
    statistic = 3 * ((ranks.sum(axis=0) - 12 * 2.5) ** 2).sum() / ((ranks - 2.5) ** 2).sum()
    tail = math.erfc(math.sqrt(statistic / 2)) + math.sqrt(2 * statistic / math.pi) * math.exp(
        -statistic / 2
    )
    assert rank_tests.friedman(table) == pytest.approx(tail)


@pytest.mark.parametrize("seed", range(10))
def test_wilcoxons_tests_and_a12_equal_a_full_enumeration(seed):
    first, second = np.random.default_rng(seed).normal([[0.5], [0]], 1, (2, 7))
    ranks = 1 + np.argsort(np.argsort(abs(first)))
    sums = np.array([*itertools.product([-1, 1], repeat=7)]) @ ranks
    expected = np.mean(abs(sums) >= abs(np.sign(first) @ ranks))
    assert rank_tests.signed_rank([*first, 0]) == pytest.approx(expected)

    def a12(ours, theirs):
        return np.mean([(a > b) + 0.5 * (a == b) for a in ours for b in theirs])

    pool = {*first, *second}
    splits = np.array([a12(part, pool - {*part}) for part in itertools.combinations(pool, 7)])
    p = np.mean(abs(splits - 0.5) >= abs(a12(first, second) - 0.5) - 1e-12)
    assert rank_tests.rank_sum(first, second) == pytest.approx((a12(first, second), p))
    assert rank_tests.rank_sum(first.round(), second.round())[0] == pytest.approx(
        a12(first.round(), second.round())
    )


@pytest.mark.parametrize("seed", range(10))
def test_holm_equals_statsmodels(seed):
    p_values = np.random.default_rng(seed).random(8) ** 4
    *adjusted, untested = rank_tests.holm([*p_values, None])
    assert adjusted == pytest.approx(multipletests(p_values, method="holm")[1]) and untested is None


def test_wins_ties_and_losses_ignore_rounding_and_missing_runs():
    gains = [(5, 4), (1e7, 1e7 + 1e-6), (-3, -2), (9, 1)]
    samples = {str(k): {"a": [a], "b": [b]} for k, (a, b) in enumerate(gains)} | {"x": {"b": [1]}}
    (pair,) = pairs(samples)
    assert (pair.first, pair.wins, pair.ties, pair.losses, pair.a12) == ("a", 2, 1, 1, 2.5 / 4)
    assert ranking(samples).ranks == {"a": 5.5 / 4, "b": 6.5 / 4}
