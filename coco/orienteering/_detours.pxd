cimport cython

from coco.support._control cimport Padding, Random
from coco._core cimport Problem
from coco.orienteering._linked_route cimport LinkedRoute
from coco.orienteering._route_judge cimport RouteJudge

cdef enum:
    MOST_SKIPPED = 3    # stops with picks that a stretch passes on each side of its middle
    MOST_STOPS = 2 * MOST_SKIPPED + 3

cdef struct Waiting:    # a city that a search has reached
    double key
    long long city


@cython.final
cdef class Detours:
    cdef Problem problem
    cdef LinkedRoute linked
    cdef RouteJudge judge
    cdef Random random
    cdef const int[::1] first, heads    # the roads, as in `Candidates`
    cdef const double[::1] lengths
    cdef int stops[MOST_STOPS]
    cdef int stop_count
    cdef unsigned char[::1] is_taken    # by city: the route needs it elsewhere
    cdef int[::1] following             # by city, along the new stretch
    cdef int[::1] route
    # The state of one search. A city's `seen` is the stamp once it is reached, and one more once it
    # is settled.
    cdef double[::1] reach
    cdef int[::1] toward
    cdef long long[::1] seen
    cdef long long stamp
    cdef Waiting[::1] heap              # from index 1
    cdef int waiting
    cdef Padding behind

    cdef void propose(self, bint is_growing) noexcept nogil
    cdef int place_near(self, int city) noexcept nogil
    cdef int far_place(self, int place, int step) noexcept nogil
    cdef void list_stops(self, int first, int last, int target, bint is_growing) noexcept nogil
    cdef double join(self, int start, int goal, double blur, double guidance,
                     double longest) noexcept nogil
    cdef int assemble(self, int first, int last) noexcept nogil
    cdef void push(self, Waiting entry) noexcept nogil
    cdef int pop(self) noexcept nogil
