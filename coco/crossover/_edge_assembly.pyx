"""Edge assembly crossover for tours of all cities.

Subtours are joined, smallest first, by the cheapest exchange of two edges.
"""

from libc.math cimport INFINITY

cimport cython

from coco.support._control cimport Random
from coco._core cimport Problem

import numpy as np


@cython.final
cdef class EdgeAssembly(AlternatingCycles):
    def __init__(self, Problem problem, candidates, Random random):
        super().__init__(problem, random)
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.subtour, self.subtour_size, self.members = np.zeros((3, problem.cities), np.intc)

    def cross(self, tour_a, tour_b, double share):
        """Returns a child that takes each AB-cycle with probability `share`."""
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

    def combine(self, tour, variants):
        """Returns the tour with the changes of all its variants. In a clash, the first wins."""
        cdef int[:, ::1] tours = np.array([tour, *variants], np.intc)
        cdef int variant, cycle
        with nogil:
            self._set_parent(0, &tours[0, 0])
            self.copy_parent()
            for variant in range(1, tours.shape[0]):
                self._set_parent(1, &tours[variant, 0])
                self.find_cycles()
                for cycle in range(self.cycles):
                    if self.fits(cycle):
                        self.swap(cycle)
            self.finish()
        return np.array(self.members)

    cdef void split(self, const int* tour_a, const int* tour_b) noexcept nogil:
        self._set_parent(0, tour_a)
        self._set_parent(1, tour_b)
        self.find_cycles()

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
        self._exchange(best_a, best_b, best_c, best_d)
        for index in range(size):
            self.subtour[self.members[index]] = self.subtour[best_c]
        self.subtour_size[self.subtour[best_c]] += size
        self.subtour_size[name] = 0
