cimport cython

from coco._core cimport Problem
from coco.orienteering._linked_route cimport Totals
from coco.orienteering._limits cimport Limit

cdef struct Cargo:      # what is picked in one city
    double profit, weight


@cython.final
cdef class Population:
    # During a generation, any thread reads `links` and `by_city`. All else of a member belongs to
    # the one thread that crosses it. commit() then makes the children known.
    cdef Problem problem
    cdef readonly int size
    cdef int[:, :, ::1] links       # by member and city; a skipped city is linked to itself
    cdef int[:, :, ::1] by_city     # the same by city, side and member, for counting edges
    cdef int[:, :, ::1] child       # the links that commit() will take
    cdef unsigned char[::1] has_child
    cdef Cargo[:, ::1] cargo        # by member and city; meaningless where it is skipped
    cdef unsigned char[:, ::1] picked   # by member and item; likewise
    cdef Totals[::1] totals         # by member; estimated until it is crossed again
    cdef readonly object totals_array
    cdef double[::1] entropy        # of an edge, by the number of members that have it
    cdef public Limit time, load
    cdef public double rate         # the rent, but at least a little

    cdef double fitness(self, Totals totals) noexcept nogil
    cdef double entropy_change(self, int a, int b, int change) noexcept nogil
