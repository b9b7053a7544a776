"""The baselines' searches over plans: random flips, (1+1)-EA mutation and item exchange.

All reject by the O(1) bound of `Flips` before they pay for an exact evaluation.
"""

from libc.math cimport log, log1p

from coco.support._control cimport Random, Stop
from coco._core cimport Route
from coco.search._flips cimport Flips

import numpy as np


def flip_at_random(Flips flips, long long trials, double temperature, Random random, Stop stop):
    """Makes Metropolis trials of single flips.

    At temperature 0 it keeps only gains, as RLS does.
    """
    cdef long long trial
    cdef int item
    cdef double threshold
    with nogil:
        flips.measure()
        for trial in range(trials if flips.route.problem.items else 0):
            if trial % 256 == 0 and stop.reached():
                break
            item = random.below(flips.route.problem.items)
            # No draw could accept so large a loss, so the logarithm is skipped.
            if flips.bound(item) < -37 * temperature:
                continue
            threshold = temperature * log(random.uniform()) if temperature else flips.route.noise()
            if flips.beats(item, threshold):
                flips.apply(item)


def mutate(Flips flips, long long trials, Random random, Stop stop):
    """Runs the (1+1)-EA, which flips each item with probability 1 / items and keeps a gain."""
    cdef int count, items = flips.route.problem.items
    cdef int[::1] chosen = np.empty(items, np.intc)
    cdef double item, log_miss = log1p(-1.0 / max(items, 1))
    cdef long long trial
    with nogil:
        flips.measure()
        for trial in range(trials):
            if trial % 256 == 0 and stop.reached():
                break
            # The gaps between flipped items are geometric.
            count, item = 0, log(random.uniform()) / log_miss
            while item < items:
                chosen[count] = <int>item
                item = chosen[count] + 1 + log(random.uniform()) / log_miss
                count += 1
            if count:
                try_together(flips, &chosen[0], count)


def exchange(Flips flips, Stop stop):
    """Makes one pass over the picked items, and swaps each for the first left item that gains."""
    cdef Route route = flips.route
    cdef int[::1] wanted = np.empty(route.problem.items, np.intc)
    cdef int item, index, count = 0, swaps = 0
    cdef int pair[2]
    cdef double best_drop = -1e300, best_take = -1e300
    with nogil:
        flips.measure()
        for item in range(route.problem.items):
            if route.picked[item]:
                best_drop = max(best_drop, flips.bound(item))
        for item in range(route.problem.items):
            if not route.picked[item] and flips.bound(item) + best_drop > 0:
                best_take = max(best_take, flips.bound(item))
                wanted[count] = item
                count += 1
        for item in range(route.problem.items):
            if not route.picked[item] or flips.bound(item) + best_take <= 0:
                continue
            for index in range(count):
                if index % 256 == 0 and stop.reached():
                    break
                pair[0], pair[1] = item, wanted[index]
                if not route.picked[pair[1]] and try_together(flips, pair, 2):
                    swaps += 1
                    break
    return swaps


cdef bint try_together(Flips flips, const int* items, int count) noexcept nogil:
    cdef int index
    cdef double bound = 0, weight = 0, needed = flips.route.gain + flips.route.noise()
    for index in range(count):
        bound += flips.bound(items[index])
        weight += flips.weight_change(items[index])
    if bound <= 0 or not flips.fits(weight):
        return False
    flip_all(flips.route, items, count)
    if flips.route.gain > needed:
        flips.measure()
        return True
    flip_all(flips.route, items, count)
    return False


cdef void flip_all(Route route, const int* items, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        route.set_item(items[index], not route.picked[items[index]])
    route.measure_gain()
