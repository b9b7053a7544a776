"""Permutation tests, on all rearrangements of a sample if they are few, or else on seeded ones.

They hold for any size and any ties. SciPy's tests are not used, because their choice between
exact and approximate changes with its version. `RandomState` is the generator that NumPy froze.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from coco.support.arrays import Floats, Ints

RESAMPLES = 9_999
MOST_SPLITS = 20_000  # rearrangements, up to which all are listed
MOST_SIGNS = 16  # differences whose signs are listed in full
MOST_STATES = 200_000  # of rank sums, in one step of an exact count
BLOCK_CELLS = 2_000_000  # bounds the memory of resampling
SAME_STATISTIC = 1e-9


def tail(statistics: Floats, observed: float, weights: Floats | None = None) -> float:
    """Returns the share of the statistics that are at least as extreme as the observed one.

    The observed one must be among them.
    """
    is_extreme = statistics >= observed - SAME_STATISTIC * (1 + abs(observed))
    return min(1.0, float(np.average(is_extreme, weights=weights)))


def regrouped(samples: Sequence[Floats], statistic: Callable[[list[Floats]], Floats]) -> float:
    """Returns the p-value of a statistic when the runs are dealt out to the groups anew.

    The statistic is given each group as an array, with a row for every rearrangement.
    """
    pooled, sizes = np.concatenate(samples), tuple(map(len, samples))
    ends = np.cumsum(sizes)[:-1]
    values = np.concatenate([statistic(np.split(pooled[rows], ends, 1)) for rows in _orders(sizes)])
    return tail(values, values[0])


def sign_flipped(differences: Floats) -> float:
    """Returns the two-sided p-value of the sum of the differences, by flipping their signs."""
    sizes = np.sort(np.abs(differences))
    if len(sizes) <= MOST_SIGNS:
        sums = np.zeros(1)
        for size in sizes:
            sums = np.concatenate([sums + size, sums - size])
    else:
        random = np.random.RandomState(0)
        signs = (random.choice([-1, 1], (rows, len(sizes))) for rows in _blocks(len(sizes)))
        sums = np.concatenate([[differences.sum()], *(block @ sizes for block in signs)])
    return tail(np.abs(sums), abs(differences.sum()))


def rank_sums(ranks: Floats) -> tuple[Floats, Floats]:
    """Returns the column sums that shuffling within each row gives, and the weight of each."""
    rows = np.array(sorted(np.sort(ranks).tolist()))
    return _counted_rank_sums(rows) or _drawn_rank_sums(rows, ranks.sum(axis=0))


def _counted_rank_sums(rows: Floats) -> tuple[Floats, Floats] | None:
    weights: Floats = np.ones(1)
    sums = rows[:1]
    columns = rows.shape[1]
    # About the work of the last step: each state is tried with every order of a row.
    if math.factorial(columns) * (1.5 * len(rows)) ** (columns - 1) > MOST_STATES * columns:
        return None
    base = 2 * len(rows) * columns + 1
    for row in rows[1:]:
        orders = np.array(sorted(set(permutations(row.tolist()))))
        sums = np.sort((sums[:, None] + orders).reshape(-1, columns))
        keys = (2 * sums).astype(np.int64) @ base ** np.arange(columns)
        _, first, places = np.unique(keys, return_index=True, return_inverse=True)
        shares = weights.repeat(len(orders)) / len(orders)
        sums, weights = sums[first], np.bincount(places, shares).astype(float)
    return sums, weights


def _drawn_rank_sums(rows: Floats, observed: Floats) -> tuple[Floats, Floats]:
    random, sums = np.random.RandomState(0), np.zeros((RESAMPLES, rows.shape[1]))
    for row in rows:
        sums += row[random.rand(*sums.shape).argsort()]
    return np.vstack([observed, sums]), np.ones(len(sums) + 1)


def _orders(sizes: tuple[int, ...]) -> Iterator[Ints]:
    """Yields blocks of permutations, one to a row. The very first is the identity."""
    total = sum(sizes)
    splits = math.prod(math.comb(sum(sizes[k:]), size) for k, size in enumerate(sizes))
    if splits <= MOST_SPLITS and splits * total <= BLOCK_CELLS:
        yield _all_splits(sizes)
        return
    yield np.arange(total)[None]
    if RESAMPLES * total <= BLOCK_CELLS:
        yield _shuffles(total)
    else:
        random = np.random.RandomState(0)
        yield from (random.rand(rows, total).argsort() for rows in _blocks(total))


@lru_cache(maxsize=8)
def _all_splits(sizes: tuple[int, ...]) -> Ints:
    everyone = range(sum(sizes))
    if len(sizes) == 1:
        return np.array([everyone])
    blocks, later = [], _all_splits(sizes[1:])
    for first in combinations(everyone, sizes[0]):
        rest = np.delete(everyone, first)
        blocks.append(np.hstack([np.tile(first, (len(later), 1)), rest[later]]))
    return np.vstack(blocks)


@lru_cache(maxsize=8)
def _shuffles(count: int) -> Ints:
    return np.random.RandomState(0).rand(RESAMPLES, count).argsort()


def _blocks(width: int) -> list[int]:
    rows = max(1, BLOCK_CELLS // width)
    return [min(rows, RESAMPLES - done) for done in range(0, RESAMPLES, rows)]
