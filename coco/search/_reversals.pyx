"""The paper's TSPSolver: steepest ascent over segment reversals, by PGCH or by plain 2-OPT.

PGCH(first, last) reverses the segment, drops the picked items whose ratio is under the old
prefix minimum at their new position, and then, from the end of the segment backwards, picks each
item whose ratio is over the old postfix maximum and that fits into the weight just dropped.

Every candidate gets an upper bound. They are evaluated exactly in order of that bound until no
bound is above the best gain found, so the winner is that of the plain definition.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs

cimport cython

from coco.support._control cimport Stop
from coco._core cimport Route, Trends
from coco.search._reversal_bounds cimport ReversalBounds

import numpy as np


@cython.final
cdef class Reversals:
    cdef Route route
    cdef Trends trends
    cdef ReversalBounds bounds
    cdef bint repack
    cdef const int[::1] first_neighbour, neighbours
    cdef double[::1] profit_to         # by position: the profit picked before it
    cdef double[::1] new_weight        # by new position: scratch of evaluate()
    # The candidates, chained by mirror sum.
    cdef int[::1] first_candidate, next_candidate, candidate_start
    # A max-heap of those whose bound is positive.
    cdef int[:, ::1] heap
    cdef double[::1] heap_bounds
    cdef int heap_size
    cdef readonly long long accepted, reversed_cities

    def __init__(self, Route route, candidates, bint repack):
        cities, pairs = route.problem.cities, len(candidates.cities)
        self.route, self.repack = route, repack
        self.trends = Trends(route)
        self.bounds = ReversalBounds(route, self.trends, repack)
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.profit_to, self.new_weight = np.zeros((2, cities + 1))
        self.first_candidate = np.zeros(2 * cities, np.intc)
        self.next_candidate, self.candidate_start = np.zeros((2, pairs), np.intc)
        self.heap = np.zeros((pairs, 2), np.intc)
        self.heap_bounds = np.zeros(pairs)

    def ascend(self, Stop stop, double alpha):
        """Makes best moves, up to the first that gains less than `alpha` times |gain|."""
        cdef double before
        with nogil:
            while not stop.reached():
                before = self.route.gain
                if not self.make_best_move(stop) or self.route.gain - before < alpha * fabs(before):
                    break

    def counts(self):
        """Returns the statistics of one ascent, by their names in a `Result`."""
        return {"ascents": 1, "reversals": self.accepted, "reversed_cities": self.reversed_cities}

    def apply(self, int first, int last):
        self.trends.measure()
        self.evaluate(first, last, True)

    def changes(self, const Py_ssize_t[:] firsts, const Py_ssize_t[:] lasts):
        """Returns the exact change of gain by each reversal."""
        cdef double[::1] changes = np.empty(firsts.shape[0])
        cdef Py_ssize_t k, batch
        self.prepare()
        for batch in range(0, firsts.shape[0], 256):
            PyErr_CheckSignals()
            with nogil:
                for k in range(batch, min(batch + 256, firsts.shape[0])):
                    changes[k] = self.evaluate(firsts[k], lasts[k], False)
        return np.asarray(changes)

    def assess(self, int first, int last):
        """Returns the bound on a reversal and its exact change of gain."""
        self.prepare()
        for mirror_sum in range(first + last + 1):
            self.bounds.advance(mirror_sum)
        return self.bound(first, last), self.evaluate(first, last, False)

    cdef void prepare(self) noexcept nogil:
        cdef int k, item, city
        cdef double profit = 0
        self.trends.measure()
        self.bounds.prepare()
        for k in range(self.route.problem.cities):
            city = self.route.tour[k]
            for item in range(self.route.problem.first_item[city],
                              self.route.problem.first_item[city + 1]):
                profit += self.route.picked[item] * self.route.problem.profit[item]
            self.profit_to[k + 1] = profit

    cdef inline double bound(self, int first, int last) noexcept nogil:
        return self.bounds.bound(first, last) - (self.profit_to[last + 1] - self.profit_to[first])

    cdef bint make_best_move(self, Stop stop) noexcept nogil:
        cdef int first, last, best_first = 0, best_last = 0
        cdef double change, best = self.route.noise()
        self.prepare()
        self.bound_candidates()
        while self.heap_size and self.heap_bounds[0] > best and not stop.reached():
            first, last = self.heap[0, 0], self.heap[0, 1]
            self.pop()
            change = self.evaluate(first, last, False)
            if change > best:
                best, best_first, best_last = change, first, last
        if not best_first:
            return False
        self.evaluate(best_first, best_last, True)
        self.accepted += 1
        self.reversed_cities += best_last - best_first + 1
        return True

    cdef void bound_candidates(self) noexcept nogil:
        cdef int first, last, slot, city, mirror_sum, cities = self.route.problem.cities
        cdef double upper
        self.first_candidate[:] = -1
        for first in range(1, cities - 1):
            city = self.route.tour[first]
            for slot in range(self.first_neighbour[city], self.first_neighbour[city + 1]):
                last = self.route.position[self.neighbours[slot]]
                if last > first:
                    self.candidate_start[slot] = first
                    self.next_candidate[slot] = self.first_candidate[first + last]
                    self.first_candidate[first + last] = slot
        self.heap_size = 0
        for mirror_sum in range(2 * cities):
            self.bounds.advance(mirror_sum)
            slot = self.first_candidate[mirror_sum]
            while slot >= 0:
                first = self.candidate_start[slot]
                upper = self.bound(first, mirror_sum - first)
                if upper > 0:
                    self.push(first, mirror_sum - first, upper)
                slot = self.next_candidate[slot]

    cdef inline void place(self, int slot, int first, int last, double upper) noexcept nogil:
        self.heap[slot, 0], self.heap[slot, 1], self.heap_bounds[slot] = first, last, upper

    cdef void push(self, int first, int last, double upper) noexcept nogil:
        cdef int parent, slot = self.heap_size
        self.heap_size += 1
        while slot and self.heap_bounds[(slot - 1) // 2] < upper:
            parent = (slot - 1) // 2
            self.place(slot, self.heap[parent, 0], self.heap[parent, 1], self.heap_bounds[parent])
            slot = parent
        self.place(slot, first, last, upper)

    cdef void pop(self) noexcept nogil:
        self.heap_size -= 1
        cdef int end = self.heap_size, slot = 0, child = 1
        while child < end:
            child += child + 1 < end and self.heap_bounds[child + 1] > self.heap_bounds[child]
            if self.heap_bounds[child] <= self.heap_bounds[end]:
                break
            self.place(slot, self.heap[child, 0], self.heap[child, 1], self.heap_bounds[child])
            slot, child = child, 2 * child + 1
        self.place(slot, self.heap[end, 0], self.heap[end, 1], self.heap_bounds[end])

    cdef double evaluate(self, int first, int last, bint apply) noexcept nogil:
        # Returns the exact change of gain.
        cdef int k, cities = self.route.problem.cities
        cdef double change = 0, load = self.route.load[first - 1]
        for k in range(first, last + 1):
            self.new_weight[k] = self.route.city_weight[self.route.tour[first + last - k]]
        if self.repack:
            change = self.exchange_items(first, last, apply)
        change -= self.route.problem.rate(load) * self.route.problem.distance(
            self.route.tour[first - 1], self.route.tour[last])
        for k in range(first, last):
            load += self.new_weight[k]
            change -= self.route.problem.rate(load) * self.route.edge_length[first + last - k - 1]
        load += self.new_weight[last]
        change -= self.route.problem.rate(load) * self.route.problem.distance(
            self.route.tour[first], self.route.tour[last + 1])
        if load == self.route.load[last]:
            change += self.bounds.rent_to[last + 1]
        else:
            change += self.bounds.rent_to[cities] - self.route.rent_between(
                last + 1, cities, load - self.route.load[last])
        if apply:
            while first < last:
                self.route.tour[first], self.route.tour[last] = (
                    self.route.tour[last], self.route.tour[first])
                first, last = first + 1, last - 1
            self.route.measure_tour()
            self.route.measure_plan()
            return 0
        return change - self.bounds.rent_to[first - 1]

    cdef double exchange_items(self, int first, int last, bint apply) noexcept nogil:
        # Writes PGCH's change of plan into new_weight, and returns the change of profit.
        cdef const int* first_item = &self.route.problem.first_item[0]
        cdef int k, city, item
        cdef double weight, budget = 0, profit = 0
        for k in range(first, last + 1):
            if self.trends.lowest_ratio[first + last - k] >= self.trends.prefix_min[k]:
                continue
            city = self.route.tour[first + last - k]
            item = self.trends.lowest_picked[first + last - k]
            while (item >= first_item[city]
                   and self.route.problem.ratio[item] < self.trends.prefix_min[k]):
                if self.route.picked[item]:
                    budget += self.route.problem.weight[item]
                    self.new_weight[k] -= self.route.problem.weight[item]
                    profit -= self.route.problem.profit[item]
                    self.route.picked[item] = not apply
                item -= 1
        for k in range(last, first - 1, -1):
            city = self.route.tour[first + last - k]
            for item in range(first_item[city], first_item[city + 1]):
                if self.route.problem.ratio[item] <= self.trends.postfix_max[k]:
                    break
                weight = self.route.problem.weight[item]
                if weight <= budget and not (
                        self.route.picked[item]
                        and self.route.problem.ratio[item] >= self.trends.prefix_min[k]):
                    budget -= weight
                    self.new_weight[k] += weight
                    profit += self.route.problem.profit[item]
                    if apply:
                        self.route.picked[item] = True
        return profit
