cimport cython

from coco._core cimport Route

cdef struct Shelf:        # the items of one city, split at a price
    double lowest_taken   # ratio; infinite if none is taken
    double highest_left   # ratio; minus infinity if none is left
    double weight         # of those taken
    int split             # the first item that is left


@cython.final
cdef class Prices:
    cdef readonly Route route
    cdef readonly double[::1] price       # by position: the cost of a unit of weight taken there
    cdef readonly double start_price      # where the next pack() starts to look
    cdef readonly double capacity_price   # what is left of the price on coming home
    cdef double heaviest                  # item
    cdef Shelf[::1] shelves               # by city

    cdef void repack(self, double precision) noexcept nogil
    cdef double spare_worth(self) noexcept nogil
    cdef bint _shoot(self, double price) noexcept nogil
    cdef void _split(self, int city, double price) noexcept nogil
