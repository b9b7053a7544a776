"""A quick estimate of a tour's best gain, by which the default solver compares tours.

By prices alone, the value is the gain plus the worth of the room that is left. That is smooth,
whichever item happens to be the last that fits, but it overrates tours when single items are
heavy. With `is_exact`, it is the gain of a narrow dynamic programme.
"""

from libc.math cimport INFINITY

cimport cython


cdef enum:
    # These set the programme's width. A wider one finds better plans, and judges fewer tours.
    LEAST_WIDTH = 16
    STATES = 8000  # over all items, so that few, heavy items get a wide one
cdef double PRECISION = 1e-4  # of the first price


@cython.final
cdef class Estimator:
    def __init__(self, Route route, Stop stop):
        self.route, self.stop = route, stop
        self.prices, self.dp = Prices(route), PackingDP(route)
        self.dp.reserve(max(LEAST_WIDTH, STATES // max(route.problem.items, 50)))

    def estimate(self, tour):
        cdef double value
        self.route.assign(tour)
        with nogil:
            value = self.value(-INFINITY)
            if not self.is_exact:
                self.prices.adopt()
        return value

    cdef void calibrate(self) noexcept nogil:
        # Calibrates on the route's tour, so that value_of() can reject similar ones after one shot.
        if not self.is_exact:
            self.prices.calibrate()

    cdef double value_of(self, const int* tour, double floor) noexcept nogil:
        # Puts the tour, which starts at city 0, on the route, and returns its value.
        cdef int k
        for k in range(self.route.problem.cities):
            self.route.tour[k] = tour[k]
        self.route.measure_tour()
        self.work += 20 * self.route.problem.cities
        if self.is_exact or floor == -INFINITY:
            return self.value(floor)
        cdef double most = self.prices.optimistic_value()
        return most if most < floor else self.value(floor)

    cdef double value(self, double floor) noexcept nogil:
        # Returns the value of the route's tour. One under `floor` may be wrong. The route gets its
        # plan only with `is_exact`.
        cdef long long shots = self.prices.shots
        self.prices.search(PRECISION)
        self.work += (25 + 6 * (self.prices.shots - shots)) * self.route.problem.cities
        if not self.is_exact:
            return self.route.gain + self.prices.spare_worth()
        self.prices.adopt()
        self.work += 20 * self.route.problem.items
        self.dp.price_loads(&self.route.load[0], -1)
        if self.dp.bound > floor:
            self.dp.search(floor, self.stop)
            self.work += 6 * self.dp.width * self.route.problem.items
        return self.route.gain
