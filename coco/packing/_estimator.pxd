cimport cython

from coco.support._control cimport Stop
from coco._core cimport Route
from coco.packing._prices cimport Prices
from coco.packing._packing_dp cimport PackingDP


@cython.final
cdef class Estimator:
    cdef readonly Route route
    cdef readonly Prices prices
    cdef PackingDP dp
    cdef Stop stop
    cdef public bint is_exact
    cdef readonly long long work    # a count of the effort spent, in about nanoseconds

    cdef void calibrate(self) noexcept nogil
    cdef double value_of(self, const int* tour, double floor) noexcept nogil
    cdef double value(self, double floor) noexcept nogil
