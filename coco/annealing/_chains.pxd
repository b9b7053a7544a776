from libc.stdint cimport uint64_t

cimport cython

from coco.support._control cimport Padding, Random
from coco.annealing._moves cimport Exchange
from coco.annealing._neighbours cimport Neighbours
from coco.annealing._linked_tour cimport Judge, LinkedTour

cdef enum:
    MOST_CHAINS = 128   # in flight at once
    MOST_DEPTH = 8

cdef struct Reach:      # how far a generator looks; lengths are in mean edges
    int depth           # the most edges that a chain cuts
    double slack        # what an open chain may be behind its threshold
    double allowance    # what a move across the whole tour may gain by its new order
    int least_span      # moves within fewer positions are not wanted
    int most_subtour    # larger subtours are not patched
    int patch_tries

cdef struct Chain:      # Cut k parts near[k] from far[k]. A new edge joins far[k] to near[k + 1].
    int keys[MOST_DEPTH]    # as they were when it was cut; END_KEY for cuts to come
    int near[MOST_DEPTH]
    int far[MOST_DEPTH]
    uint64_t bits           # random, for its steps
    int loose               # the last of `far`
    int slots               # its neighbours that are open to the next step
    int pattern             # see _patterns.pxd
    int lowest, highest     # of its keys
    float threshold
    float gain, closed      # without the edge back to near[0], and with it
    float first_pace, pace  # at its first cut and its last


@cython.final
cdef class Chains:
    # Thresholds and gains are in units of time: gain / R.
    cdef LinkedTour linked
    cdef Random random
    cdef const Neighbours[::1] neighbours    # by city
    cdef const unsigned char[::1] own_slots  # by city: its neighbours that are in its region
    cdef Chain chains[MOST_CHAINS]
    cdef Chain* growing[MOST_CHAINS]
    cdef Chain* closing[MOST_CHAINS]
    cdef Chain* split[MOST_CHAINS]
    cdef Padding behind

    cdef int propose(self, const int* cities, int count, float temperature, const Reach* reach,
                     Judge judge) noexcept nogil
    cdef int _begin(self, const int* cities, int count, float temperature,
                    Judge judge) noexcept nogil
    cdef int _keep_open(self, int count, const Reach* reach) noexcept nogil
    cdef void _choose(self, int count) noexcept nogil
    cdef int _step(self, int count, int cut, Judge judge) noexcept nogil
    cdef int _list_closing(self, int count, const Reach* reach, bint is_plain) noexcept nogil
    cdef int _close(self, int count, int cuts, const Reach* reach, Judge judge) noexcept nogil
    cdef int _judge(self, int tours, int split, int cuts, const Reach* reach,
                    Judge judge) noexcept nogil
