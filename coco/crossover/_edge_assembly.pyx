"""Edge assembly crossover (EAX; Nagata 2006).

The edges in which two tours differ split into AB-cycles, which take an edge of parent A and one
of parent B in turn. Swapping a cycle's A edges for its B edges leaves every city with two edges,
but may make subtours. These are joined, smallest first, by the cheapest exchange of two edges.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

cimport cython

from coco.support._control cimport Random
from coco._core cimport Problem

import numpy as np


@cython.final
cdef class EdgeAssembly:
    def __init__(self, Problem problem, candidates, Random random):
        cities = problem.cities
        self.problem, self.random = problem, random
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.links, self.unused = np.zeros((2, 2, cities, 2), np.intc)
        self.child = np.zeros((cities, 2), np.intc)
        self.path, self.cycle_cities, self.cycle_start = np.zeros((3, 2 * cities + 2), np.intc)
        self.path_index = np.full((cities, 2), -1, np.intc)
        self.subtour, self.subtour_size, self.members = np.zeros((3, cities), np.intc)

    def cross(self, tour_a, tour_b, double share):
        """A child that takes each AB-cycle with probability `share`."""
        cdef int[:, ::1] parents = np.array([tour_a, tour_b], np.intc)
        cdef int cycle
        if self.problem.cities < 4:
            return np.array(tour_a)
        with nogil:
            self.split(&parents[0, 0], &parents[1, 0])
            self.copy_parent()
            for cycle in range(self.cycles):
                if self.random.uniform() < share:
                    self.swap(cycle)
            self.finish()
        return np.array(self.members)

    cdef void split(self, const int* tour_a, const int* tour_b) noexcept nogil:
        cdef int parent, side, city, other, cities = self.problem.cities
        self._set_parent(0, tour_a)
        self._set_parent(1, tour_b)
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
        # Whether the child has all of the cycle's A edges and none of its B edges.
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

    cdef void finish(self) noexcept nogil:
        # The child starts at city 0, and runs the way that most of its edges ran in parent A.
        # If fewer than three in four agree, chance has a say.
        cdef int k, agreement = 0, cities = self.problem.cities
        if self._list_members(0) < cities:
            self._join_subtours()
            self._list_members(0)
        for k in range(cities - 1):
            agreement += ((self.links[0, self.members[k], 1] == self.members[k + 1])
                          - (self.links[0, self.members[k], 0] == self.members[k + 1]))
        if 2 * agreement < self.random.below(2 * cities) - cities:
            for k in range(1, (cities + 1) // 2):
                self.members[k], self.members[cities - k] = (
                    self.members[cities - k], self.members[k])

    cdef void adopt_child(self) noexcept nogil:
        self._set_parent(0, &self.members[0])

    cdef void _set_parent(self, int parent, const int* tour) noexcept nogil:
        cdef int k, previous = tour[self.problem.cities - 1]
        for k in range(self.problem.cities):
            self.links[parent, tour[k], 0], self.links[parent, previous, 1] = previous, tour[k]
            previous = tour[k]

    cdef void _walk_cycles(self, int start) noexcept nogil:
        # Walk at random, and cut off a cycle whenever a city comes up again at the same parity.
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

    cdef int _list_members(self, int start) noexcept nogil:
        # Puts the cycle through `start` into `members`, and returns its size.
        cdef int count = 0, city = start, previous = self.child[start, 0]
        while count == 0 or city != start:
            self.members[count] = city
            count += 1
            previous, city = city, self.child[city, <int>(self.child[city, 0] == previous)]
        return count

    cdef void _join_subtours(self) noexcept nogil:
        # A subtour is named for one of its cities.
        cdef int _joined, city, index, smallest, count = 0
        self.subtour[:] = -1
        self.subtour_size[:] = 0
        for city in range(self.problem.cities):
            if self.subtour[city] < 0:
                count += 1
                self.subtour_size[city] = self._list_members(city)
                for index in range(self.subtour_size[city]):
                    self.subtour[self.members[index]] = city
        for _joined in range(count - 1):
            smallest = -1
            for city in range(self.problem.cities):
                if self.subtour_size[city] and (
                        smallest < 0 or self.subtour_size[city] < self.subtour_size[smallest]):
                    smallest = city
            self._join(smallest)

    cdef void _join(self, int name) noexcept nogil:
        # The candidate graph is connected, so some member has a neighbour outside. The first
        # choice is only for a graph that rounding has split.
        cdef int index, slot, sides, a, b, c, d, size = self._list_members(name)
        cdef int best_a = name, best_b = self.child[name, 0], best_c = 0, best_d
        cdef double cost, best = INFINITY
        while self.subtour[best_c] == name:
            best_c += 1
        best_d = self.child[best_c, 0]
        for index in range(size):
            a = self.members[index]
            for slot in range(self.first_neighbour[a], self.first_neighbour[a + 1]):
                c = self.neighbours[slot]
                if self.subtour[c] == name:
                    continue
                for sides in range(4):
                    b, d = self.child[a, sides & 1], self.child[c, sides >> 1]
                    cost = (self.problem.distance(a, c) + self.problem.distance(b, d)
                            - self.problem.distance(a, b) - self.problem.distance(c, d))
                    if cost < best:
                        best, best_a, best_b, best_c, best_d = cost, a, b, c, d
        self._relink(best_a, best_b, best_c)
        self._relink(best_b, best_a, best_d)
        self._relink(best_c, best_d, best_a)
        self._relink(best_d, best_c, best_b)
        for index in range(size):
            self.subtour[self.members[index]] = self.subtour[best_c]
        self.subtour_size[self.subtour[best_c]] += size
        self.subtour_size[name] = 0
