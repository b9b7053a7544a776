"""A route's state: loads, rent, gain, and the paper's profitability trends.

gain = picked profit - sum over edges of length * R / (max_speed - slowdown * load)
"""

from libc.math cimport INFINITY

cimport cython

import numpy as np


@cython.final
cdef class Problem:
    """An instance laid out for the kernels, its cities optionally renumbered by `city_order`."""

    def __init__(self, instance, city_order=None):
        self.instance = instance
        self.cities = len(instance.coordinates)
        self.capacity = instance.capacity
        self.load_limit = instance._load_limit
        self.renting_rate = instance.renting_rate
        self.min_speed = instance.min_speed
        self.max_speed = instance.max_speed
        if self.capacity > 0:
            self.slowdown = (self.max_speed - self.min_speed) / self.capacity
        self.rounds_up = instance.distance_type == "CEIL_2D"
        self.source_city = np.arange(self.cities) if city_order is None else city_order
        self.point = instance.coordinates[self.source_city]

        useful = np.flatnonzero((instance.profits > 0) & (instance.weights <= self.capacity))
        profit, weight = instance.profits[useful], instance.weights[useful]
        city = np.argsort(self.source_city).astype(np.intc)[instance.item_cities[useful]]
        with np.errstate(divide="ignore", over="ignore"):
            ratio = profit / weight
        order = np.lexsort((-profit, -ratio, city))
        self.items = len(order)
        self.source_item = useful[order]
        self.item_city, self.ratio = city[order], ratio[order]
        self.profit, self.weight = profit[order], weight[order]
        self.first_item = np.searchsorted(city[order], np.arange(self.cities + 1)).astype(np.intc)


@cython.final
cdef class Route:
    """Starts as `tour` (by default the cities in order) with an empty knapsack."""

    def __init__(self, Problem problem, tour=None):
        self.problem = problem
        self.tour = np.zeros(problem.cities + 1, np.intc)
        self.position = np.zeros(problem.cities, np.intc)
        self.picked = np.zeros(problem.items, np.uint8)
        self.edge_length, self.load, self.city_weight = np.zeros((3, problem.cities))
        self.assign(np.arange(problem.cities) if tour is None else tour)

    def assign(self, tour=None, plan=None):
        """Replace the tour (in any rotation), the plan, or both."""
        if tour is not None:
            start = int(np.argmin(tour))
            np.asarray(self.tour)[:self.problem.cities] = np.roll(tour, -start)
            with nogil:
                self.measure_tour()
        if plan is not None:
            np.asarray(self.picked)[:] = plan
        with nogil:
            self.measure_plan()

    def copy_tour(self):
        return np.array(self.tour[:self.problem.cities])

    def copy_plan(self):
        return np.array(self.picked, bool)

    cdef void measure_tour(self) noexcept nogil:
        cdef int k
        for k in range(self.problem.cities):
            self.position[self.tour[k]] = k
            self.edge_length[k] = self.problem.distance(self.tour[k], self.tour[k + 1])

    cdef void measure_plan(self) noexcept nogil:
        cdef int city, item
        cdef double weight, profit = 0
        for city in range(self.problem.cities):
            weight = 0
            for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                weight += self.picked[item] * self.problem.weight[item]
                profit += self.picked[item] * self.problem.profit[item]
            self.city_weight[city] = weight
        self.profit = profit
        self.measure_gain()

    cdef void measure_gain(self) noexcept nogil:
        cdef int k
        cdef double load = 0
        for k in range(self.problem.cities):
            load += self.city_weight[self.tour[k]]
            self.load[k] = load
        self.rent = self.rent_between(0, self.problem.cities, 0)
        self.gain = self.profit - self.rent

    cdef void set_item(self, int item, bint picked) noexcept nogil:
        # Leaves the loads and the gain to measure_gain().
        cdef int other, city = self.problem.item_city[item]
        cdef double weight = 0
        self.profit += (picked - self.picked[item]) * self.problem.profit[item]
        self.picked[item] = picked
        for other in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
            weight += self.picked[other] * self.problem.weight[other]
        self.city_weight[city] = weight

    cdef double rent_between(self, int first_edge, int end_edge, double shift) noexcept nogil:
        # The rent of these edges if each carried `shift` more. Independent lanes let the
        # compiler vectorise the sum without licence to reorder it.
        cdef double lanes[4]
        cdef double slowdown = self.problem.slowdown, slowest = self.problem.min_speed
        cdef double fastest = self.problem.max_speed - slowdown * shift
        cdef Py_ssize_t lane, k = first_edge
        lanes[0] = lanes[1] = lanes[2] = lanes[3] = 0
        while k + 4 <= end_edge:
            for lane in range(4):
                lanes[lane] += self.edge_length[k + lane] / max(
                    fastest - slowdown * self.load[k + lane], slowest)
            k += 4
        while k < end_edge:
            lanes[0] += self.edge_length[k] / max(fastest - slowdown * self.load[k], slowest)
            k += 1
        return self.problem.renting_rate * (lanes[0] + lanes[1] + lanes[2] + lanes[3])


@cython.final
cdef class Trends:
    def __init__(self, Route route):
        cities = route.problem.cities
        self.route = route
        self.lowest_picked, self.highest_unpicked = np.zeros((2, cities), np.intc)
        self.lowest_ratio, self.highest_ratio = np.zeros((2, cities))
        self.prefix_min, self.postfix_max = np.zeros((2, cities))
        with nogil:
            self.measure()

    def boundary_items(self):
        items = np.empty(self.route.problem.items, np.intc)
        return items[:self.list_boundary(items)]

    cdef void measure(self) noexcept nogil:
        cdef int k
        for k in range(self.route.problem.cities):
            self.measure_position(k)
        self.accumulate()

    cdef void measure_position(self, int position) noexcept nogil:
        cdef int city = self.route.tour[position]
        cdef int first = self.route.problem.first_item[city]
        cdef int end = self.route.problem.first_item[city + 1]
        cdef int lowest = end - 1, highest = first
        while lowest >= first and not self.route.picked[lowest]:
            lowest -= 1
        while highest < end and self.route.picked[highest]:
            highest += 1
        self.lowest_picked[position] = lowest if lowest >= first else -1
        self.highest_unpicked[position] = highest if highest < end else -1
        self.lowest_ratio[position] = (
            self.route.problem.ratio[lowest] if lowest >= first else INFINITY)
        self.highest_ratio[position] = self.route.problem.ratio[highest] if highest < end else 0

    cdef void accumulate(self) noexcept nogil:
        cdef int k, last = self.route.problem.cities - 1
        cdef double lowest = INFINITY, highest = 0
        for k in range(last + 1):
            lowest = min(lowest, self.lowest_ratio[k])
            self.prefix_min[k] = lowest
            highest = max(highest, self.highest_ratio[last - k])
            self.postfix_max[last - k] = highest

    cdef int list_boundary(self, int[::1] items) noexcept nogil:
        cdef int k, count = 0
        for k in range(self.route.problem.cities):
            if self.lowest_ratio[k] == self.prefix_min[k] and self.lowest_picked[k] >= 0:
                items[count] = self.lowest_picked[k]
                count += 1
            if self.highest_ratio[k] == self.postfix_max[k] and self.highest_unpicked[k] >= 0:
                items[count] = self.highest_unpicked[k]
                count += 1
        return count
