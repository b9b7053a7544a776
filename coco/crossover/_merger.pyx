"""Merges two tours of the same shape: one takes each change from the other that gains.

An anneal from a good tour ends a little worse, but differs from it in many separate places, and
some of those are gains. A *change* is one AB-cycle, or a *group* of those that share cities. Each
trial costs a pass over the tour, so changes are tried in the order of their promise, and hopeless
ones not at all.
"""

from libc.math cimport INFINITY, sqrt

cimport cython

from coco.support._control cimport Stop
from coco._core cimport Route
from coco.packing._estimator cimport Estimator
from coco.crossover._edge_assembly cimport EdgeAssembly

import numpy as np

# A change that spans the whole tour is allowed to gain this many mean edges by its new order, times
# the root of its cuts. With more, more changes are tried.
cdef double ALLOWANCE = 1.5


@cython.final
cdef class Merger:
    # With c cycles, change k < c is the cycle k, and change c + k is the group that k leads.
    cdef Estimator estimator
    cdef Route route
    cdef EdgeAssembly assembly
    cdef Stop stop
    cdef int[::1] next_in_group  # by cycle: a ring
    cdef int[::1] parent        # by cycle: one nearer to its group's leader, or itself
    cdef int[::1] cycle_of      # by city: a cycle through it, or -1
    cdef double[::1] promise    # by change: an optimistic estimate of the time that it saves

    def __init__(self, Estimator estimator, EdgeAssembly assembly, Stop stop):
        self.estimator, self.route, self.stop = estimator, estimator.route, stop
        cities = self.route.problem.cities
        self.assembly = assembly
        self.next_in_group, self.parent, self.cycle_of = np.zeros((3, cities), np.intc)
        self.promise = np.zeros(cities)  # a cycle cuts two edges or more

    def merge(self, const int[::1] tour, const int[::1] donor, double most_work=INFINITY):
        """Returns the merged tour and its value, which is at least that of `tour`."""
        cdef int[::1] merged = np.array(tour)
        cdef int k, change
        cdef double found, value = self.estimator.estimate(tour)
        cdef double last_work = self.estimator.work + most_work
        with nogil:
            self.assembly.split(&tour[0], &donor[0])
            self.find_groups()
            self.weigh_changes()
            self.estimator.calibrate()
        promise = np.asarray(self.promise)[:2 * self.assembly.cycles]
        cdef int[::1] order = np.argsort(-promise, kind="stable").astype(np.intc)
        with nogil:
            for change in range(order.shape[0]):
                if (self.promise[order[change]] <= 0 or self.estimator.work > last_work
                        or self.stop.reached()):
                    break
                if not self.apply(order[change]):
                    continue
                self.assembly.finish()
                found = self.estimator.value_of(&self.assembly.members[0], value)
                if found > value + self.route.noise():
                    value = found
                    self.assembly.adopt_child()
                    for k in range(merged.shape[0]):
                        merged[k] = self.route.tour[k]
        return np.asarray(merged), value

    def groups(self):
        """Returns the cities of each group of the last merge. A lone cycle counts as one."""
        found = {}
        for city, cycle in enumerate(self.cycle_of):
            if cycle >= 0:
                found.setdefault(self.leader_of(cycle), set()).add(city)
        return list(found.values())

    cdef void find_groups(self) noexcept nogil:
        cdef int k, cycle, city, other
        self.cycle_of[:] = -1
        for cycle in range(self.assembly.cycles):
            self.parent[cycle] = self.next_in_group[cycle] = cycle
            for k in range(self.assembly.cycle_start[cycle], self.assembly.cycle_start[cycle + 1]):
                city = self.assembly.cycle_cities[k]
                other, self.cycle_of[city] = self.cycle_of[city], cycle
                if other < 0 or self.leader_of(other) == self.leader_of(cycle):
                    continue
                self.parent[self.leader_of(cycle)] = self.leader_of(other)
                self.next_in_group[cycle], self.next_in_group[other] = (
                    self.next_in_group[other], self.next_in_group[cycle])
        self.estimator.work += 5000 + 30 * self.route.problem.cities

    cdef inline int leader_of(self, int cycle) noexcept nogil:
        while self.parent[cycle] != cycle:
            self.parent[cycle] = self.parent[self.parent[cycle]]
            cycle = self.parent[cycle]
        return cycle

    cdef inline int following(self, int change, int cycle) noexcept nogil:
        # Returns the change's next cycle, or -1.
        cdef int cycles = self.assembly.cycles
        if change < cycles or self.next_in_group[cycle] == change - cycles:
            return -1
        return self.next_in_group[cycle]

    cdef void weigh_changes(self) noexcept nogil:
        cdef int k, change, cycles = self.assembly.cycles, cities = self.route.problem.cities
        cdef double mean_edge = 0
        for k in range(cities):
            mean_edge += self.route.edge_length[k] / cities
        for change in range(2 * cycles):
            k = change % cycles
            if change >= cycles and (self.parent[k] != k or self.next_in_group[k] == k):
                self.promise[change] = 0
            else:
                self.promise[change] = self.promise_of(change, mean_edge)

    cdef double promise_of(self, int change, double mean_edge) noexcept nogil:
        # Returns the time saved on the changed edges at the present paces, plus the allowance.
        cdef const int* cities
        cdef int k, size, position, cuts = 0, lowest = self.route.problem.cities, highest = 0
        cdef int cycle = change % self.assembly.cycles
        cdef double pace, saved = 0, slowest = 0
        while cycle >= 0:
            cities = &self.assembly.cycle_cities[self.assembly.cycle_start[cycle]]
            size = self.assembly.cycle_start[cycle + 1] - self.assembly.cycle_start[cycle]
            for k in range(size):
                # Each city has one old edge and one new one in the cycle.
                position = self.route.position[cities[k]]
                pace = self.route.problem.pace(self.route.load[position])
                saved += 0.5 * pace * (
                    self.route.problem.distance(cities[k], cities[k ^ 1])
                    - self.route.problem.distance(
                        cities[k], cities[(k + size - 1 + 2 * (k & 1)) % size]))
                lowest, highest = min(lowest, position), max(highest, position)
                slowest = max(slowest, pace)
            cuts += size // 2
            cycle = self.following(change, cycle)
        return saved + (ALLOWANCE * mean_edge * slowest * sqrt(cuts)
                        * (highest - lowest) / self.route.problem.cities)

    cdef bint apply(self, int change) noexcept nogil:
        # Builds the child. An earlier change may have taken some cycles, or spoilt them.
        cdef int cycle = change % self.assembly.cycles
        cdef bint has_changed = False
        self.assembly.copy_parent()
        while cycle >= 0:
            if self.assembly.fits(cycle):
                self.assembly.swap(cycle)
                has_changed = True
            cycle = self.following(change, cycle)
        return has_changed
