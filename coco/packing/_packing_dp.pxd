cimport cython

from coco.support._control cimport Stop
from coco._core cimport Route
from coco.packing._states cimport Decision, State


@cython.final
cdef class PackingDP:
    # Call reserve() with a width, then price_loads(), and then search().
    cdef Route route
    cdef double[::1] slope          # by position: the price there, less the capacity price
    cdef double[::1] tangent_rent   # by edge: the tangent of its rent, at load 0
    cdef double capacity_price
    cdef readonly double bound
    cdef readonly bint is_out_of_room
    cdef int width
    cdef State[:, ::1] states       # two lists, in turn the source and the target of a merge
    cdef int side, count
    cdef double[::1] regrets
    cdef Decision[::1] decisions
    cdef int decision_count
    cdef double least_cut           # the least regret of a state that the width cut off
    cdef unsigned char[::1] plan
    cdef double[:, ::1] bids        # scratch of best_price(): (price, weight)

    cdef void price_loads(self, const double* loads, double capacity_price) noexcept nogil
    cdef void search(self, double floor, Stop stop) noexcept nogil
    cdef double reduced_profit(self, int item) noexcept nogil
    cdef double item_slope(self, int item) noexcept nogil
    cdef double best_price(self) noexcept nogil
    cdef bint must_stop(self, int* handled, Stop stop) noexcept nogil
    cdef void branch(self, int item, double room, int width, double gap, double price,
                     double ceiling) noexcept nogil
    cdef void adopt_best(self, double fixed_profit) noexcept nogil

    cdef inline void swap_bids(self, int a, int b) noexcept nogil:
        self.bids[a, 0], self.bids[b, 0] = self.bids[b, 0], self.bids[a, 0]
        self.bids[a, 1], self.bids[b, 1] = self.bids[b, 1], self.bids[a, 1]
