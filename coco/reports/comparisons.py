"""Algorithms compared over all instances: their ranks, and each pair."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

from coco.records.runs import Run
from coco.reports.rank_tests import a12, friedman, holm, ranks_by_row, signed_rank
from coco.reports.statistics import SAME_GAIN

Samples = dict[str, dict[str, list[float]]]  # gains, by instance and algorithm


@dataclass(frozen=True)
class Ranking:
    ranks: dict[str, float]  # best first
    instances: int
    friedman_p: float | None
    critical_difference: float
    left_out: list[str]  # the algorithms that have results on too few instances


@dataclass(frozen=True)
class Pair:
    """Two algorithms on the instances that both solved.

    Wins and losses are those of the first, by mean gain.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    a12: float  # the mean over the instances
    wilcoxon_p: float | None
    holm_p: float | None = None


def samples_of(runs: list[Run]) -> Samples:
    samples: Samples = {}
    for run in runs:
        if run.gain is not None:
            samples.setdefault(run.instance, {}).setdefault(run.algorithm, []).append(run.gain)
    return samples


def common_ground(samples: Samples) -> tuple[list[str], list[str]]:
    """Returns the algorithms and the instances of the largest table that has no gaps.

    One that has few results, as from a paper, is left out rather than shrink the others' table.
    """
    names = _algorithms(samples)
    names.sort(key=lambda name: -sum(name in rivals for rivals in samples.values()))
    tables = [
        (sorted(names[:count]), [k for k, found in samples.items() if {*names[:count]} <= {*found}])
        for count in range(len(names), min(2, len(names)) - 1, -1)
    ]
    return max(tables, key=lambda table: len(table[0]) * len(table[1]))


def ranking(samples: Samples) -> Ranking | None:
    names, instances = common_ground(samples)
    if len(names) < 2 or not instances:
        return None
    ranks = ranks_by_row([[fmean(samples[one][name]) for name in names] for one in instances])
    means = sorted(zip(names, ranks.mean(axis=0).tolist(), strict=True), key=lambda pair: pair[1])
    left_out = [name for name in _algorithms(samples) if name not in names]
    return Ranking(dict(means), len(instances), *friedman(ranks), left_out)


def pairs(samples: Samples, ranked: Ranking | None) -> list[Pair]:
    order = [*ranked.ranks, *ranked.left_out] if ranked else _algorithms(samples)
    found = [pair for names in combinations(order, 2) if (pair := _pair(samples, *names))]
    adjusted = holm([pair.wilcoxon_p for pair in found])
    return [replace(pair, holm_p=p) for pair, p in zip(found, adjusted, strict=True)]


def _pair(samples: Samples, first: str, second: str) -> Pair | None:
    both = [(one[first], one[second]) for one in samples.values() if first in one and second in one]
    if not both:
        return None
    leads = [_lead(fmean(ours), fmean(theirs)) for ours, theirs in both]
    wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    chance = fmean(a12(*gains) for gains in both)
    return Pair(first, second, wins, leads.count(0), losses, chance, signed_rank(leads))


def _lead(ours: float, theirs: float) -> float:
    """Returns the relative lead, since the gains of two instances may differ ten-thousandfold."""
    if math.isclose(ours, theirs, rel_tol=SAME_GAIN):
        return 0.0
    return (ours - theirs) / max(abs(ours), abs(theirs))


def _algorithms(samples: Samples) -> list[str]:
    return sorted({name for rivals in samples.values() for name in rivals})
