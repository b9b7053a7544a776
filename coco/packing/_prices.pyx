"""A near-optimal plan for a fixed tour, by shooting on the price of weight.

One more unit of weight taken at position k costs price[k] = capacity_price + the sum over later
edges of length * rate'(load). The optimum with divisible items takes exactly those whose ratio
is above the price. Given the first price, one walk along the tour gives all the others, and
bisection finds the lowest first price that ends with a price >= 0 and a load that fits.
"""

from libc.math cimport INFINITY

cimport cython

from coco._core cimport Route

import numpy as np

SHELF = np.dtype([("lowest_taken", "f8"), ("highest_left", "f8"), ("weight", "f8"),
                  ("split", "i4")], align=True)
# Prices are sought down to this share of the first guess; below it they count as 0.
cdef double NEGLIGIBLE = 1e-12


@cython.final
cdef class Prices:
    def __init__(self, Route route):
        cdef int city
        self.route = route
        self.price = np.zeros(route.problem.cities)
        self.heaviest = np.max(route.problem.weight, initial=0)
        self.shelves = np.zeros(route.problem.cities, SHELF)
        for city in range(route.problem.cities):
            self._split(city, INFINITY)

    def pack(self, double precision=1e-7):
        """Replace the route's plan. The first price is found to this relative precision."""
        with nogil:
            self.repack(precision)

    cdef void repack(self, double precision) noexcept nogil:
        cdef double guess = self.start_price if self.start_price > 0 else 1
        cdef double step = guess * (1e-3 if self.start_price > 0 else 0.5)
        cdef double middle, low = guess, high = guess
        if self._shoot(guess):
            low = max(0.0, guess - step)
            while high > 0 and self._shoot(low):
                step *= 4
                high, low = low, max(0.0, low - step)
        else:
            high = guess + step
            while not self._shoot(high) and high < INFINITY:
                step *= 4
                low, high = high, high + step
        while high - low > precision * high and high > NEGLIGIBLE * guess:
            middle = 0.5 * (low + high)
            if self._shoot(middle):
                high = middle
            else:
                low = middle
        self.start_price = min(high, 1e300)
        self._shoot(self.start_price)

        cdef int city, item
        for city in range(self.route.problem.cities):
            for item in range(self.route.problem.first_item[city],
                              self.route.problem.first_item[city + 1]):
                self.route.picked[item] = item < self.shelves[city].split
        self.route.measure_plan()

    cdef double spare_worth(self) noexcept nogil:
        # What filling the rest with divisible items would add. With it, the gain is a smooth
        # measure of a tour, whichever item happens to be the last that fits.
        cdef double load = self.route.load[self.route.problem.cities - 1]
        return self.capacity_price * min(self.route.problem.capacity - load, self.heaviest)

    cdef bint _shoot(self, double price) noexcept nogil:
        cdef int k, city
        cdef double load = 0, limit = self.route.problem.load_limit
        for k in range(self.route.problem.cities):
            city = self.route.tour[k]
            # Nearly always false, so the processor runs ahead of the price it waits for.
            if not self.shelves[city].highest_left <= price < self.shelves[city].lowest_taken:
                self._split(city, price)
            self.price[k] = price
            load += self.shelves[city].weight
            price -= self.route.edge_length[k] * self.route.problem.rate_slope(
                self.route.problem.pace(load))
            if load > limit or price < 0:
                return False
        self.capacity_price = price
        return True

    cdef void _split(self, int city, double price) noexcept nogil:
        cdef int first = self.route.problem.first_item[city]
        cdef int end = self.route.problem.first_item[city + 1], item = first
        cdef double weight = 0
        while item < end and self.route.problem.ratio[item] > price:
            weight += self.route.problem.weight[item]
            item += 1
        self.shelves[city] = Shelf(
            self.route.problem.ratio[item - 1] if item > first else INFINITY,
            self.route.problem.ratio[item] if item < end else -INFINITY, weight, item)
