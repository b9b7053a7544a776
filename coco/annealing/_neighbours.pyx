"""The table of neighbours that the move generators read."""

from libc.math cimport INFINITY

from coco._core cimport Problem
from coco.support._compiler cimport open_slots, plain_slots

import numpy as np

from coco.annealing._linked_tour import aligned_zeros

NEIGHBOURS = np.dtype([("distance", "f4", WIDTH), ("city", "i4", WIDTH)])


def slots_both_ways(const float[::1] distances, const int[::1] cities, float room, int a, int b):
    """Returns the open slots twice: by this processor's code, and by the plain loop."""
    return (open_slots(&distances[0], &cities[0], room, a, b),
            plain_slots(&distances[0], &cities[0], room, a, b))


def neighbour_table(Problem problem, candidates):
    """Returns each city's candidate neighbours, as a table that all threads may read."""
    cdef const int[::1] first = candidates.first, cities = candidates.cities
    cdef const double[::1] lengths = candidates.lengths
    cdef Neighbours[::1] table = aligned_zeros(problem.cities, NEIGHBOURS)
    cdef int city, slot, count
    with nogil:
        for city in range(problem.cities):
            count = first[city + 1] - first[city]
            for slot in range(WIDTH):
                # The padding repeats the list, so that any slot names a neighbour.
                table[city].city[slot] = cities[first[city] + slot % count]
                table[city].distance[slot] = (
                    lengths[first[city] + slot] if slot < count else INFINITY)
    return table
