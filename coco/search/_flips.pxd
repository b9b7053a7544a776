cimport cython

from coco._core cimport Route


@cython.final
cdef class Flips:
    # Judges and applies single flips on one route. Call measure() after anything else changed it.
    cdef readonly Route route
    cdef double[::1] rent_after    # by position: the rent from there home
    cdef double[::1] slope_after   # by position: its derivative by weight added there
    cdef int[::1] bag              # the items that a climb may still try

    cdef void measure(self) noexcept nogil
    cdef double change(self, int item) noexcept nogil
    cdef void apply(self, int item) noexcept nogil

    cdef inline double weight_change(self, int item) noexcept nogil:
        return (1 - 2 * self.route.picked[item]) * self.route.problem.weight[item]

    cdef inline int position_of(self, int item) noexcept nogil:
        return self.route.position[self.route.problem.item_city[item]]

    cdef inline bint fits(self, double extra_weight) noexcept nogil:
        return (self.route.load[self.route.problem.cities - 1] + extra_weight
                <= self.route.problem.load_limit)

    cdef inline double bound(self, int item) noexcept nogil:
        # Returns a bound on change(). The bounds of several flips add up to a bound on them
        # together.
        return (1 - 2 * self.route.picked[item]) * (
            self.route.problem.profit[item]
            - self.route.problem.weight[item] * self.slope_after[self.position_of(item)])

    cdef inline bint beats(self, int item, double threshold) noexcept nogil:
        return (self.bound(item) > threshold and self.fits(self.weight_change(item))
                and self.change(item) > threshold)
