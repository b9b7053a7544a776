cimport cython

from coco.support._control cimport Padding
from coco._core cimport Problem

cdef enum:
    LONGEST_RUN = 3     # cities that one change takes out, or puts in
    NONE = -1

cdef struct Visit:      # one city, whether it is visited or not
    int next, previous  # NONE if it is not
    double key          # rises along the route
    double edge         # to the next
    double speed, pace  # on leaving it
    double slope        # the time that one more unit of weight taken here costs
    double weight, profit   # of its picked items, which are remembered while it is skipped

cdef struct Totals:
    double profit, load, time

cdef struct Change:
    int first, last     # a run of cities that is taken out, or NONE
    int after           # a city outside that run, after which `count` cities are put in, or NONE
    int count
    int cities[LONGEST_RUN]
    double price        # they take the items that pay at it; if it is negative, those they had
    int flips[2]        # items that are taken or dropped, or NONE; in cities that stay
    # Filled in by estimate():
    double bridge       # the edge that closes the gap
    double edges[LONGEST_RUN + 1]
    double weights[LONGEST_RUN]
    Totals totals


@cython.final
cdef class LinkedRoute:
    # A route as a ring through city 0. If it ends elsewhere, no change touches the edge back.
    # Links, edges, picks, profit and load are always right. Speeds, slopes and the time are exact
    # after refresh(), and changes mend them only where they act.
    cdef Problem problem
    cdef int end                    # NONE for a round trip
    cdef Visit[::1] visits          # by city
    cdef unsigned char[::1] picked  # by item
    cdef int[::1] order             # the route at the last refresh()
    cdef readonly int size          # the number of cities in `order`
    cdef readonly Totals totals
    cdef Padding behind

    cdef void refresh(self) noexcept nogil
    cdef void estimate(self, Change* change) noexcept nogil
    cdef void measure(self, Change* change) noexcept nogil
    cdef void apply(self, const Change* change) noexcept nogil
    cdef double reversal_time(self, int before, int last, int* walked) noexcept nogil
    cdef void reverse(self, int before, int last, double time) noexcept nogil
    cdef Totals measure_route(self, const int* route, int size, double time_price,
                              double load_price) noexcept nogil
    cdef void follow(self, const int* route, int size) noexcept nogil
    cdef void _estimate_insertion(self, Change* change) noexcept nogil
    cdef void _pick(self, int city, double price) noexcept nogil

    cdef inline double slope_ahead(self, int city) noexcept nogil:
        # Returns the slope at a city that is arrived at. City 0 is then the end of the route.
        return self.visits[city].slope if city else 0

    cdef inline double slower(self, double speed, double weight) noexcept nogil:
        return max(speed - self.problem.slowdown * weight, self.problem.min_speed)
