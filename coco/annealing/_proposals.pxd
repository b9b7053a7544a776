cimport cython

from coco._control cimport Random
from coco.annealing._moves cimport Exchange, Move
from coco.annealing._track cimport Judge, Track

cdef enum:
    WIDTH = 8           # candidate neighbours per city

cdef struct Neighbours:     # nearest first, padded at an infinite distance
    float distance[WIDTH]
    int city[WIDTH]

cdef struct Reach:      # how far a generator looks; lengths are in mean edges
    int depth           # the most edges that a chain cuts; at most MAX_CUTS
    int draws           # random steps compared at each depth, at most 7: more is greedier
    double slack        # what an open chain may be behind its threshold
    double hope         # what a move across the whole tour may gain by its new order
    int least_span      # moves within fewer positions are not wanted
    int most_subtour    # larger subtours are not patched
    int patch_tries


@cython.final
cdef class Proposals:
    # Thresholds and gains are in units of time: gain / R.
    cdef Track track
    cdef Random random
    cdef Neighbours[::1] neighbours     # by city

    cdef bint chain(self, int edge, double threshold, const Reach* reach,
                    Judge judge) noexcept nogil
    cdef bint relocate(self, int first, double threshold, Judge judge) noexcept nogil
    cdef bint _patch(self, Exchange exchange, const Move* cycle, double gain, double threshold,
                     const Reach* reach, Judge judge) noexcept nogil
