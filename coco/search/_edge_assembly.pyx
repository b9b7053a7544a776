"""Edge assembly crossover (EAX; Nagata 2006).

The edges in which two tours differ split into AB-cycles, which take an edge of parent A and one
of parent B in turn. Swapping a cycle's A edges for its B edges leaves every city with two edges,
but may make subtours. These are joined, smallest first, by the cheapest exchange of two edges.
"""

from libc.math cimport INFINITY

cimport cython

from coco._control cimport Random
from coco._core cimport Problem

import numpy as np


@cython.final
cdef class EdgeAssembly:
    cdef Problem problem
    cdef Random random
    cdef const int[::1] first_neighbour, neighbours
    cdef int[:, ::1] child        # by city: its two neighbours
    cdef int[:, :, ::1] unused    # by parent and city: the differing edges not yet in a cycle
    cdef int[::1] path            # the alternating walk; its even steps are A's edges
    cdef int[:, ::1] path_index   # by city and parity: where it stands in the path, or -1
    cdef int[::1] subtour, subtour_size, members

    def __init__(self, Problem problem, candidates, Random random):
        self.problem, self.random = problem, random
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.path = np.zeros(2 * problem.cities + 2, np.intc)
        self.path_index = np.full((problem.cities, 2), -1, np.intc)
        self.subtour, self.subtour_size, self.members = np.zeros((3, problem.cities), np.intc)

    def cross(self, tour_a, tour_b, double share):
        """A child that takes each AB-cycle with probability `share`, in A's main direction."""
        if self.problem.cities < 4:
            return np.array(tour_a)
        links = np.stack([links_of(tour_a), links_of(tour_b)])
        self.child = links[0].copy()
        is_shared = (links[:, :, :, None] == links[::-1, :, None, :]).any(axis=3)
        self.unused = np.where(is_shared, -1, links).astype(np.intc)
        cdef int city
        with nogil:
            for city in range(self.problem.cities):
                while self.unused[0, city, 0] >= 0 or self.unused[0, city, 1] >= 0:
                    self.walk_cycles(city, share)
            self.join_subtours()
            self.list_members(0)
        tour = np.array(self.members)
        agrees = np.count_nonzero(links[0, tour, 1] == np.roll(tour, -1))
        opposes = np.count_nonzero(links[0, tour, 0] == np.roll(tour, -1))
        return tour if agrees >= opposes else np.roll(tour[::-1], 1)

    cdef void walk_cycles(self, int start, double share) noexcept nogil:
        # Walk at random, and cut off a cycle whenever a city comes up again at the same parity.
        cdef int side, parent, following, closes_at, step, length = 0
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
            if self.random.uniform() < share:
                for step in range(closes_at + (closes_at & 1), length, 2):
                    self.relink(self.path[step], self.path[step + 1], -1)
                    self.relink(self.path[step + 1], self.path[step], -1)
                for step in range(closes_at | 1, length, 2):
                    self.relink(self.path[step], -1, self.path[step + 1])
                    self.relink(self.path[step + 1], -1, self.path[step])
            for step in range(closes_at + 1, length):
                self.path_index[self.path[step], step & 1] = -1
            length = closes_at
            if length == 0:
                self.path_index[start, 0] = -1
                return

    cdef inline void relink(self, int city, int old, int new) noexcept nogil:
        self.child[city, <int>(self.child[city, 0] != old)] = new

    cdef int list_members(self, int start) noexcept nogil:
        # Puts the cycle through `start` into `members`, and returns its size.
        cdef int count = 0, city = start, previous = self.child[start, 0]
        while count == 0 or city != start:
            self.members[count] = city
            count += 1
            previous, city = city, self.child[city, <int>(self.child[city, 0] == previous)]
        return count

    cdef void join_subtours(self) noexcept nogil:
        # A subtour is named for one of its cities.
        cdef int city, index, smallest, count = 0
        self.subtour[:] = -1
        self.subtour_size[:] = 0
        for city in range(self.problem.cities):
            if self.subtour[city] < 0:
                count += 1
                self.subtour_size[city] = self.list_members(city)
                for index in range(self.subtour_size[city]):
                    self.subtour[self.members[index]] = city
        for index in range(count - 1):
            smallest = -1
            for city in range(self.problem.cities):
                if self.subtour_size[city] and (
                        smallest < 0 or self.subtour_size[city] < self.subtour_size[smallest]):
                    smallest = city
            self.join(smallest)

    cdef void join(self, int name) noexcept nogil:
        # The candidate graph is connected, so some member has a neighbour outside.
        cdef int index, slot, sides, a, b, c, d, size = self.list_members(name)
        cdef int best_a = 0, best_b = 0, best_c = 0, best_d = 0
        cdef double cost, best = INFINITY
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
        self.relink(best_a, best_b, best_c)
        self.relink(best_b, best_a, best_d)
        self.relink(best_c, best_d, best_a)
        self.relink(best_d, best_c, best_b)
        for index in range(size):
            self.subtour[self.members[index]] = self.subtour[best_c]
        self.subtour_size[self.subtour[best_c]] += size
        self.subtour_size[name] = 0


def links_of(tour):
    """By city: the one before it and the one after."""
    links = np.empty((len(tour), 2), np.intc)
    links[tour, 0], links[tour, 1] = np.roll(tour, 1), np.roll(tour, -1)
    return links
