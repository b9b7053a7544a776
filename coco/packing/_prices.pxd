cimport cython

from coco._core cimport Route

cdef struct CityPick:        # the items of one city, split at a price
    double lowest_taken   # ratio; infinite if none is taken
    double highest_left   # ratio; minus infinity if none is left
    double weight, profit  # of those taken

cdef struct Shot:         # what one shot from a first price comes to
    double first_price, last_price
    double load, profit, rent
    double rise, fall     # how far the first price may move before the plan changes


@cython.final
cdef class Prices:
    # After search(), the route's loads and gain are those of the picks. Its plan follows only
    # with adopt(), which is a pass over all items.
    cdef readonly Route route
    cdef readonly double[::1] price       # by position: the cost of a unit of weight taken there
    cdef readonly double start_price      # where the next search starts to look
    cdef readonly double capacity_price   # what is left of the price on coming home
    cdef readonly long long shots
    cdef double heaviest, typical_ratio   # of the items
    cdef double precision                 # of the last search
    cdef double steepness                 # of margin() by the logarithm of the first price
    cdef double price_by_load             # how the last price falls with the load; 0 if unknown
    cdef CityPick[::1] picks               # by city
    cdef int[::1] split                   # by city: the first item that is left

    cdef void search(self, double precision) noexcept nogil
    cdef void adopt(self) noexcept nogil
    cdef double spare_worth(self) noexcept nogil
    cdef void calibrate(self) noexcept nogil
    cdef double optimistic_value(self) noexcept nogil
    cdef Shot _shoot(self, double price, double band, double allowance) noexcept nogil
    cdef Shot _split_tie(self, double price, double band) noexcept nogil
    cdef double _margin(self, const Shot* shot) noexcept nogil
    cdef double _split(self, int city, double price, double band, double allowance) noexcept nogil
