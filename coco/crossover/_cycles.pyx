"""The AB-cycles of edge assembly crossover (EAX; Nagata 2006).

The edges in which two parents differ split into cycles that take an edge of parent A and one of
parent B in turn. Swapping a cycle's A edges for its B edges leaves every city with two edges, but
may make subtours. A city that a route skips has a loop to itself, so that a cycle can carry a whole
run of cities in or out.
"""

from libc.string cimport memcpy

import numpy as np


cdef class AlternatingCycles:
    def __init__(self, Problem problem, Random random):
        cities = problem.cities
        self.problem, self.random = problem, random
        self.links, self.unused = np.zeros((2, 2, cities, 2), np.intc)
        self.child = np.zeros((cities, 2), np.intc)
        self.path, self.cycle_cities, self.cycle_start = np.zeros((3, 2 * cities + 2), np.intc)
        self.path_index = np.full((cities, 2), -1, np.intc)

    cdef void find_cycles(self) noexcept nogil:
        cdef int parent, side, city, other, cities = self.problem.cities
        for parent in range(2):
            for city in range(cities):
                for side in range(2):
                    other = self.links[parent, city, side]
                    self.unused[parent, city, side] = -1 if (
                        other == self.links[1 - parent, city, 0]
                        or other == self.links[1 - parent, city, 1]) else other
        self.cycles = 0
        for city in range(cities):
            while self.unused[0, city, 0] >= 0 or self.unused[0, city, 1] >= 0:
                self._walk_cycles(city)

    cdef void copy_parent(self) noexcept nogil:
        memcpy(&self.child[0, 0], &self.links[0, 0, 0], 2 * self.problem.cities * sizeof(int))

    cdef bint fits(self, int cycle) noexcept nogil:
        # Returns whether the child has all of the cycle's A edges and none of its B edges.
        cdef const int* cities = &self.cycle_cities[self.cycle_start[cycle]]
        cdef int k, city, other, size = self.cycle_start[cycle + 1] - self.cycle_start[cycle]
        for k in range(size):
            city, other = cities[k], cities[(k + 1) % size]
            if (self.child[city, 0] == other or self.child[city, 1] == other) == k & 1:
                return False
        return True

    cdef void swap(self, int cycle) noexcept nogil:
        cdef const int* cities = &self.cycle_cities[self.cycle_start[cycle]]
        cdef int k, size = self.cycle_start[cycle + 1] - self.cycle_start[cycle]
        for k in range(size):
            self._relink(cities[k], cities[k ^ 1], -1)
        for k in range(1, size, 2):
            self._relink(cities[k], -1, cities[(k + 1) % size])
            self._relink(cities[(k + 1) % size], -1, cities[k])

    cdef void _walk_cycles(self, int start) noexcept nogil:
        # Walks at random, and cuts off a cycle whenever a city comes up again at the same parity.
        cdef int side, parent, following, closes_at, step, end, length = 0
        self.path[0], self.path_index[start, 0] = start, 0
        while True:
            parent, side = length & 1, self.random.below(2)
            side ^= self.unused[parent, self.path[length], side] < 0
            following = self.unused[parent, self.path[length], side]
            self.unused[parent, self.path[length], side] = -1
            self.unused[parent, following,
                        <int>(self.unused[parent, following, 1] == self.path[length])] = -1
            length += 1
            self.path[length] = following
            closes_at = self.path_index[following, length & 1]
            if closes_at < 0:
                self.path_index[following, length & 1] = length
                continue
            end = self.cycle_start[self.cycles]
            for step in range(length - closes_at):
                self.cycle_cities[end + step] = self.path[closes_at + (closes_at & 1) + step]
            self.cycles += 1
            self.cycle_start[self.cycles] = end + length - closes_at
            for step in range(closes_at + 1, length):
                self.path_index[self.path[step], step & 1] = -1
            length = closes_at
            if length == 0:
                self.path_index[start, 0] = -1
                return
