"""Making the first members of a population, and choosing which kind of start route is next."""

import math

import numpy as np

from coco.orienteering.route_map import Member
from coco.orienteering.route_searcher import RouteSearcher
from coco.running.budget import Budget

SHRUNK, GROWN = 0, 1
WORK_SHARES = (2.0, 1.0)  # how those two kinds of start routes share the work
# If one kind's best start gains less than the other's by the share BEHIND, it keeps only the part
# RARELY of its work.
BEHIND = 0.05
RARELY = 0.1
REFERENCE_EVERY = 10  # members between updates of the reference, after the first so many

Rated = tuple[float, Member]  # a member with an estimate of its gain


def initial_members(searcher: RouteSearcher, job: tuple[int, Rated], budget: Budget) -> list[Rated]:
    """Returns as many briefly annealed start routes as the budget allows.

    The `job` holds the most that are wanted, and a first member as the reference for packing.
    Starts that shrink suit a long deadline, and those that grow a short one or sparse roads.
    """
    (most, first), began = job, searcher.work
    members: list[Rated] = []
    first_gain, reference = first
    efforts, best_gains = np.array([0.0, 1.0]), np.array([-math.inf, first_gain])  # by kind
    while len(members) < most and not searcher.context.stop.due:
        if members and budget.spent(searcher.work - began) * (1 + 0.5 / len(members)) > 1:
            break
        is_behind = best_gains < best_gains.max() - BEHIND * abs(best_gains.max())
        kind = (efforts / WORK_SHARES / np.where(is_behind, RARELY, 1)).argmin()
        before = searcher.work
        start = searcher.grown_start() if kind == GROWN else searcher.shrinker.start(reference)
        if start:
            members.append(searcher.anneal_start(start, budget.rest(searcher.work - began)))
            best_gains[kind] = max(best_gains[kind], members[-1][0])
        efforts[kind] += searcher.work - before
        if len(members) < REFERENCE_EVERY or len(members) % REFERENCE_EVERY == 0:
            reference = _reference([first, *members])
    return members


def _reference(members: list[Rated]) -> Member:
    """Returns the best member, with the median prices of the better half.

    The prices of a single anneal are erratic.
    """
    ranked = sorted(members, key=lambda one: -one[0])
    better = [member for _, member in ranked[: len(members) // 2 + 1]]
    time_price, load_price = np.median([member.prices for member in better], axis=0)
    return Member(better[0].route, better[0].plan, (time_price, load_price))
