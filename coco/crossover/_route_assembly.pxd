from libc.stdint cimport uint64_t

cimport cython

from coco.annealing._neighbours cimport Neighbours
from coco.crossover._cycles cimport AlternatingCycles

cdef struct Leg:        # of a child, from one touched city to the next
    int city            # where it starts
    int start, stop     # places in parent A, if it follows that parent; equal for a single edge


@cython.final
cdef class RouteAssembly(AlternatingCycles):
    # split() two routes; then for each child: undo(), take() cycles, and finish().
    # A route is a ring through at least three cities, and its links at city 0 are the last city
    # and the second, in that order. If it ends elsewhere, no child loses the edge back to city 0.
    cdef int end
    cdef const Neighbours[::1] neighbours
    cdef int size                   # of parent A
    cdef int[::1] order             # its cities, with city 0 first and last
    cdef int[::1] place             # by city, or -1 if parent A skips it
    cdef double[::1] length_to      # by place
    cdef int[::1] touched           # the cities whose links may differ from the parent's
    cdef int touched_count
    cdef unsigned char[::1] is_touched
    cdef uint64_t[::1] touched_places   # a bit for each place
    cdef Leg[::1] legs              # of one ring; after finish(), the child from city 0
    cdef int leg_count
    cdef int[::1] members           # of one ring
    cdef long long[::1] seen        # by city: the stamp of the last look that met it
    cdef long long stamp
    cdef long long steps            # a count of the work done

    cdef void split(self, const int* links_a, const int* links_b) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void take(self, int cycle) noexcept nogil
    cdef bint finish(self, const double* worth, const double* rate) noexcept nogil
    cdef void _touch(self, int city) noexcept nogil
    cdef int _trace(self, int start) noexcept nogil
    cdef int _next_touched(self, int place, bint is_forward) noexcept nogil
    cdef bint _join_or_drop(self, int start, const double* worth, const double* rate) noexcept nogil

    cdef inline int city_after(self, int leg) noexcept nogil:
        return self.legs[leg + 1 if leg + 1 < self.leg_count else 0].city

    cdef inline bint is_way_back(self, int a, int b) noexcept nogil:
        # Returns whether this is the edge from the end to city 0, which is not travelled.
        return (a == 0 or b == 0) and a + b == self.end
