"""First-improvement 2-opt on plain length, over candidate neighbours."""

from coco.support._control cimport Stop
from coco._core cimport Problem

import numpy as np


def shorten(Problem problem, start_tour, candidates, Stop stop):
    """Returns a tour, in any rotation, that no candidate 2-opt move shortens."""
    cdef const int[::1] first_neighbour = candidates.first, neighbours = candidates.cities
    cdef int[::1] tour = np.array(start_tour, np.intc)
    cdef int[::1] position = np.argsort(tour).astype(np.intc)
    cdef int a, b, c, d, slot, side, step, cities = problem.cities
    cdef double removed, added
    cdef bint improved = True
    with nogil:
        while improved:
            improved = False
            for a in range(cities):
                if a % 256 == 0 and stop.reached():
                    break
                for side in range(2):
                    # Replace the edges a-b and c-d by a-c and b-d.
                    step = cities - 1 if side else 1
                    b = tour[(position[a] + step) % cities]
                    removed = problem.distance(a, b)
                    for slot in range(first_neighbour[a], first_neighbour[a + 1]):
                        c = neighbours[slot]
                        added = problem.distance(a, c)
                        if added >= removed:
                            break
                        d = tour[(position[c] + step) % cities]
                        if added + problem.distance(b, d) < removed + problem.distance(c, d):
                            if side:
                                reverse(tour, position, position[c], position[b])
                            else:
                                reverse(tour, position, position[b], position[c])
                            improved = True
                            break
    return np.asarray(tour)


cdef void reverse(int[::1] tour, int[::1] position, int first, int last) noexcept nogil:
    # Reverses first..last, wrapping round, or the rest of the cycle if that is shorter.
    cdef int cities = tour.shape[0]
    cdef int _swap, size = (last - first + cities) % cities + 1
    if 2 * size > cities:
        first, last, size = (last + 1) % cities, (first - 1 + cities) % cities, cities - size
    for _swap in range(size // 2):
        tour[first], tour[last] = tour[last], tour[first]
        position[tour[first]], position[tour[last]] = first, last
        first = first + 1 if first + 1 < cities else 0
        last = last - 1 if last else cities - 1
