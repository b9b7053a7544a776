"""Algorithms compared over all instances: their ranks, and each pair."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

from coco.experiments.store import Run
from coco.reports.rank_tests import (
    critical_difference,
    friedman,
    holm,
    mean_ranks,
    rank_sum,
    signed_rank,
)
from coco.reports.statistics import SAME_GAIN

Samples = dict[str, dict[str, list[float]]]  # gains, by instance and algorithm


@dataclass(frozen=True)
class Ranking:
    ranks: dict[str, float]  # best first
    instances: int
    friedman_p: float | None
    critical_difference: float


@dataclass(frozen=True)
class Pair:
    """On the instances that both solved. Wins and losses are the first's, by mean gain."""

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


def ranking(samples: Samples) -> Ranking | None:
    """Over the instances that all algorithms solved, if there are any."""
    names = _algorithms(samples)
    complete = (rivals for rivals in samples.values() if len(rivals) == len(names))
    table = [[fmean(rivals[name]) for name in names] for rivals in complete]
    if len(names) < 2 or not table:
        return None
    ranks = dict(sorted(zip(names, mean_ranks(table).tolist(), strict=True), key=lambda r: r[1]))
    return Ranking(ranks, len(table), friedman(table), critical_difference(len(names), len(table)))


def pairs(samples: Samples) -> list[Pair]:
    order = ranked.ranks if (ranked := ranking(samples)) else _algorithms(samples)
    found = [pair for names in combinations(order, 2) if (pair := _pair(samples, *names))]
    adjusted = holm([pair.wilcoxon_p for pair in found])
    return [replace(pair, holm_p=p) for pair, p in zip(found, adjusted, strict=True)]


def _pair(samples: Samples, first: str, second: str) -> Pair | None:
    both = [(one[first], one[second]) for one in samples.values() if first in one and second in one]
    if not both:
        return None
    leads = [_lead(fmean(ours), fmean(theirs)) for ours, theirs in both]
    wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    a12 = fmean(rank_sum(*gains)[0] for gains in both)
    return Pair(first, second, wins, leads.count(0), losses, a12, signed_rank(leads))


def _lead(ours: float, theirs: float) -> float:
    """Relative, since the gains of two instances may differ ten-thousandfold."""
    if math.isclose(ours, theirs, rel_tol=SAME_GAIN):
        return 0.0
    return (ours - theirs) / max(abs(ours), abs(theirs))


def _algorithms(samples: Samples) -> list[str]:
    return sorted({name for rivals in samples.values() for name in rivals})
