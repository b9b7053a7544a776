cimport cython

from coco.support._control cimport Padding, Random
from coco._core cimport Problem
from coco.orienteering._linked_route cimport Change, LinkedRoute, Totals
from coco.orienteering._limits cimport Limit

cdef enum:
    WALK_WORK = 4       # per city


@cython.final
cdef class RouteJudge:
    # Decides on changes to one linked route, makes them, and remembers its best feasible state.
    cdef Problem problem
    cdef LinkedRoute linked
    cdef Random random
    cdef Limit time, load
    cdef double rate                    # the rent, but at least a little, so that no time is wasted
    cdef double time_price, load_price  # at the present totals, the rent included
    cdef double typical_profit, stiffness
    cdef double temperature, item_temperature
    cdef double least_profit            # if it is finite, only time counts: see minimise_time()
    cdef double shortfall_price         # of each unit of profit below that
    cdef bint is_exact                  # then every change is measured before it is made
    cdef int stale                      # changes since the last refresh
    cdef readonly long long work, accepted
    cdef int[::1] best_route
    cdef unsigned char[::1] best_picks
    cdef int best_size
    cdef double best_time
    cdef readonly double best_gain
    cdef Padding behind

    cdef void update_prices(self, double temperature) noexcept nogil
    cdef void fix_prices(self, double time_price, double load_price) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void consider(self, Change* change) noexcept nogil
    cdef void consider_reversal(self, int before, int last) noexcept nogil
    cdef void consider_route(self, const int* route, int size, bint must_fit) noexcept nogil
    cdef double _gain_of(self, const Totals* new) noexcept nogil
    cdef double _threshold(self, double gain, double temperature) noexcept nogil
    cdef void _note_change(self) noexcept nogil
    cdef void _note_prices(self) noexcept nogil
