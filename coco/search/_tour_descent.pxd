cimport cython

from coco._core cimport Route
from coco.support._control cimport Stop

cdef struct Piece:      # positions of the present tour
    int first, last
    bint is_reversed

cdef struct Totals:     # over the edges before a position
    double time
    double slope        # of that time, by a load that is added throughout
    double distance
    double moment       # the sum of length times load


@cython.final
cdef class TourDescent:
    # A move puts the piece `early` before the piece `late`, which it followed. A reversal has no
    # late piece. Call measure() whenever the route has been changed from outside.
    cdef Route route
    cdef const int[::1] first_neighbour, neighbours
    cdef Totals[::1] totals         # by position, up to the end of the tour
    cdef int[::1] draft             # by new position, while a move is made
    cdef int[::1] waiting           # a stack of the cities whose moves are to be tried
    cdef unsigned char[::1] is_waiting
    cdef int waiting_count, most_neighbours, longest_shift
    cdef readonly long long work    # a count of the effort spent, in about nanoseconds

    cdef void measure(self) noexcept nogil
    cdef int descend(self, Stop stop) noexcept nogil
    cdef void apply(self, Piece early, Piece late) noexcept nogil
    cdef bint _improve_at(self, int city) noexcept nogil
    cdef bint _try_shift(self, int first, int last, int tail, bint is_reversed) noexcept nogil
    cdef bint _try(self, Piece early, Piece late) noexcept nogil
    cdef double _saving(self, Piece early, Piece late, bint is_exact) noexcept nogil

    cdef inline void wake(self, int city) noexcept nogil:
        self.waiting[self.waiting_count] = city
        self.waiting_count += not self.is_waiting[city]
        self.is_waiting[city] = True
