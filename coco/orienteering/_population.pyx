"""The routes that are crossed with each other, and how often each edge occurs in them."""

cimport cython

from coco.orienteering._limits cimport penalty

import numpy as np

CARGO = np.dtype([("profit", "f8"), ("weight", "f8")])
TOTALS = np.dtype([("profit", "f8"), ("load", "f8"), ("time", "f8")])


def links_of(route, int cities):
    """Returns the city before and the city after each city. A skipped one has itself twice."""
    links = np.repeat(np.arange(cities, dtype=np.intc), 2).reshape(cities, 2)
    links[route, 0], links[route, 1] = np.roll(route, 1), np.roll(route, -1)
    return links


@cython.final
cdef class Population:
    """Takes routes of at least three cities, and their plans."""

    def __init__(self, Problem problem, routes, plans):
        self.problem, self.size = problem, len(routes)
        links = np.array([links_of(route, problem.cities) for route in routes])
        self.links, self.by_city = links, links.transpose(1, 2, 0).copy()
        self.child, self.has_child = np.empty_like(links), np.zeros(self.size, np.uint8)
        self.picked = np.array(plans)
        self.totals = self.totals_array = np.zeros(self.size, TOTALS)
        self.cargo = cargo = np.zeros((self.size, problem.cities), CARGO)
        for member, plan in enumerate(plans):
            for name in CARGO.names:
                cargo[name][member] = np.bincount(
                    problem.item_city, plan * getattr(problem, name), problem.cities)
        shares = np.arange(1, self.size + 2) / self.size
        self.entropy = np.append(0, -shares * np.log(shares))

    def member(self, int member):
        """Returns the member's route and its plan."""
        cdef int[::1] route = np.empty(self.problem.cities, np.intc)
        cdef int[:, ::1] links = self.links[member]
        cdef int previous = links[0, 0], city = 0, size = 0
        while city or not size:
            route[size], size = city, size + 1
            previous, city = city, links[city, 0] ^ links[city, 1] ^ previous
        is_visited = np.asarray(links)[:, 0] != np.arange(self.problem.cities)
        return np.array(route[:size]), self.picked[member] & is_visited[self.problem.item_city]

    def fitnesses(self):
        return np.array([self.fitness(self.totals[member]) for member in range(self.size)])

    def commit(self):
        """Replaces members by their children, and returns how many had one."""
        cdef int member, k, count = 0
        cdef int* links
        cdef const int* child
        with nogil:
            for member in range(self.size):
                if not self.has_child[member]:
                    continue
                self.has_child[member], count = False, count + 1
                links, child = &self.links[member, 0, 0], &self.child[member, 0, 0]
                for k in range(2 * self.problem.cities):
                    if links[k] != child[k]:
                        links[k] = self.by_city[k >> 1, k & 1, member] = child[k]
        return count

    cdef double fitness(self, Totals totals) noexcept nogil:
        return (totals.profit - self.rate * totals.time
                - penalty(&self.time, self.time.most, totals.time)
                - penalty(&self.load, self.load.most, totals.load))

    cdef double entropy_change(self, int a, int b, int change) noexcept nogil:
        # Returns the change of entropy if so many more members had the edge between these cities.
        cdef const int* one = &self.by_city[a, 0, 0]
        cdef const int* other = &self.by_city[a, 1, 0]
        cdef int member, count = 0
        for member in range(self.size):
            count += (one[member] == b) | (other[member] == b)
        return self.entropy[count + change] - self.entropy[count]
