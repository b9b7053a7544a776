"""Bit-flip hill climbing, over all items or over the paper's boundary items.

Rent is convex in the load, so it lies above its tangent: a flip of weight w gains at most
+-(profit - w * slope), where slope is a suffix sum. Only flips that pass this O(1) bound get
their exact O(n) evaluation.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

cimport cython

from coco.support._control cimport Random, Stop
from coco._core cimport Route, Trends

import numpy as np


@cython.final
cdef class Flips:
    def __init__(self, Route route):
        self.route = route
        self.rent_after, self.slope_after = np.zeros((2, route.problem.cities))
        self.bag = np.zeros(route.problem.items, np.intc)

    def assess(self, int item):
        """Returns the bound on a flip and its exact change of gain."""
        self.measure()
        return self.bound(item), self.change(item)

    def changes(self, const Py_ssize_t[:] items):
        """Returns the exact change of gain by each flip. The item -1 is one that never fits."""
        cdef double[::1] changes = np.full(items.shape[0], -INFINITY)
        cdef Py_ssize_t k, batch
        self.measure()
        for batch in range(0, items.shape[0], 256):
            PyErr_CheckSignals()
            with nogil:
                for k in range(batch, min(batch + 256, items.shape[0])):
                    if items[k] >= 0 and self.fits(self.weight_change(items[k])):
                        changes[k] = self.change(items[k])
        return np.asarray(changes)

    def climb(self, bint boundary_only, Random random, Stop stop):
        """Runs the paper's KPSolver. Returns the number of flips made."""
        cdef Trends trends = Trends(self.route) if boundary_only else None
        cdef int slot, item, size = self.route.problem.items, checked = 0, flipped = 0
        with nogil:
            self.measure()
            if boundary_only:
                size = trends.list_boundary(self.bag)
            else:
                for item in range(size):
                    self.bag[item] = item
            # The first `checked` entries of the bag are the checked ones.
            while checked < size:
                slot = checked + random.below(size - checked)
                item = self.bag[slot]
                self.bag[slot] = self.bag[checked]
                self.bag[checked] = item
                checked += 1
                if not self.beats(item, self.route.noise()):
                    continue
                self.apply(item)
                flipped += 1
                checked = 0
                if boundary_only:
                    trends.measure_position(self.position_of(item))
                    trends.accumulate()
                    size = trends.list_boundary(self.bag)
                if stop.reached():
                    break
        return flipped

    cdef void measure(self) noexcept nogil:
        cdef int k
        cdef double pace, time = 0, slope = 0
        for k in range(self.route.problem.cities - 1, -1, -1):
            pace = self.route.problem.pace(self.route.load[k])
            time += self.route.edge_length[k] * pace
            slope += self.route.edge_length[k] * self.route.problem.rate_slope(pace)
            self.rent_after[k] = time * self.route.problem.renting_rate
            self.slope_after[k] = slope

    cdef double change(self, int item) noexcept nogil:
        cdef int position = self.position_of(item)
        cdef double rent = self.route.rent_between(
            position, self.route.problem.cities, self.weight_change(item))
        return ((1 - 2 * self.route.picked[item]) * self.route.problem.profit[item]
                - (rent - self.rent_after[position]))

    cdef void apply(self, int item) noexcept nogil:
        self.route.set_item(item, not self.route.picked[item])
        self.route.measure_gain()
        self.measure()
