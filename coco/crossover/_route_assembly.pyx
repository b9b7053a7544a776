"""Edge assembly crossover for routes, which may skip cities.

A child differs from parent A in few cities, so it is kept as legs between those, and costs no pass
over the whole route. Each subtour is joined by the best exchange of two edges, or dropped if its
cities are not worth their way.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

cimport cython

from coco.support._control cimport Random
from coco._core cimport Problem
from coco.annealing._neighbours cimport WIDTH
from coco.support._compiler cimport leading_zeros, trailing_zeros

import numpy as np

LEG = np.dtype([("city", "i4"), ("start", "i4"), ("stop", "i4")])


@cython.final
cdef class RouteAssembly(AlternatingCycles):
    def __init__(self, Problem problem, int end, table, Random random):
        super().__init__(problem, random)
        cities = problem.cities
        self.end, self.neighbours = end, table
        self.order, self.place, self.touched, self.members = np.zeros((4, cities + 1), np.intc)
        self.length_to, self.legs = np.zeros(cities + 1), np.zeros(cities, LEG)
        self.is_touched, self.seen = np.zeros(cities, np.uint8), np.zeros(cities, np.longlong)
        self.touched_places = np.zeros(cities // 64 + 1, np.uint64)

    def children(self, const int[:, ::1] links_a, const int[:, ::1] links_b,
                 const double[::1] worth, const double[::1] rate):
        """Yields the cities of each AB-cycle, and the links of its child or None."""
        cdef int cycle
        self.split(&links_a[0, 0], &links_b[0, 0])
        for cycle in range(self.cycles):
            self.undo()
            self.take(cycle)
            yield (list(self.cycle_cities[self.cycle_start[cycle]:self.cycle_start[cycle + 1]]),
                   np.array(self.child) if self.finish(&worth[0], &rate[0]) else None)

    cdef void split(self, const int* links_a, const int* links_b) noexcept nogil:
        cdef int following, previous = links_a[0], city = 0, size = 0
        cdef int* order = &self.order[0]
        cdef double length = 0
        memcpy(&self.links[0, 0, 0], links_a, 2 * self.problem.cities * sizeof(int))
        memcpy(&self.links[1, 0, 0], links_b, 2 * self.problem.cities * sizeof(int))
        self.find_cycles()
        self.copy_parent()
        self.place[:] = -1
        self.is_touched[:] = False
        self.touched_places[:] = 0
        while city or not size:
            following = links_a[2 * city] ^ links_a[2 * city + 1] ^ previous
            order[size], self.place[city], self.length_to[size] = city, size, length
            length += self.problem.distance(city, following) if following or not self.end else 0
            previous, city, size = city, following, size + 1
        order[size], self.length_to[size], self.size, self.touched_count = 0, length, size, 0
        self.touched_places[size >> 6] = <uint64_t>1 << (size & 63)
        self.steps += self.problem.cities // 2 + size

    cdef void undo(self) noexcept nogil:
        cdef int k, city, place
        for k in range(self.touched_count):
            city = self.touched[k]
            self.child[city, 0] = self.links[0, city, 0]
            self.child[city, 1] = self.links[0, city, 1]
            self.is_touched[city], place = False, self.place[city]
            if place >= 0:
                self.touched_places[place >> 6] ^= <uint64_t>1 << (place & 63)
        self.touched_count = 0
        self._touch(0)
        self._touch(self.end)

    cdef void take(self, int cycle) noexcept nogil:
        cdef int k
        for k in range(self.cycle_start[cycle], self.cycle_start[cycle + 1]):
            self._touch(self.cycle_cities[k])
        self.swap(cycle)

    cdef bint finish(self, const double* worth, const double* rate) noexcept nogil:
        # Returns whether the child is one ring. By city, `worth` is what a visit gains, and `rate`
        # what a unit of length costs there. It runs the way that most of it ran in parent A.
        cdef int k, city, size, smallest, least, rings = 0, agreement = 0
        while rings != 1:
            self.stamp, rings, least, smallest = self.stamp + 1, 0, self.problem.cities + 1, 0
            for k in range(self.touched_count):
                city = self.touched[k]
                if self.seen[city] != self.stamp and self.child[city, 0] != city:
                    size, rings = self._trace(city), rings + 1
                    if size < least:
                        least, smallest = size, city
            if rings > 1 and not self._join_or_drop(smallest, worth, rate):
                return False
        for k in range(self.leg_count):
            agreement += self.legs[k].stop - self.legs[k].start
        if self.child[0, 0] != self.end if self.end else agreement < 0:
            self.child[0, 0], self.child[0, 1] = self.child[0, 1], self.child[0, 0]
            self._trace(0)
        return True

    cdef inline void _touch(self, int city) noexcept nogil:
        cdef int place = self.place[city]
        if not self.is_touched[city]:
            self.is_touched[city], self.touched[self.touched_count] = True, city
            self.touched_count += 1
            if place >= 0:
                self.touched_places[place >> 6] |= <uint64_t>1 << (place & 63)

    cdef int _trace(self, int start) noexcept nogil:
        # Lists the legs of the ring through a touched city, and returns its number of cities.
        cdef int following, first, last, count = 0, size = 0
        cdef int city = start, previous = self.child[start, 0]
        cdef bint is_forward
        while city != start or not count:
            following = self.child[city, 0] ^ self.child[city, 1] ^ previous
            first, last, previous, self.seen[city] = 0, 0, city, self.stamp
            if not self.is_touched[following]:
                is_forward = following == self.order[self.place[city] + 1]
                first = self.place[city] if city or is_forward else self.size
                last = self._next_touched(first, is_forward)
                previous = self.order[last - 1 if is_forward else last + 1]
                following = self.order[last]
            self.legs[count] = Leg(city, first, last)
            city, count, size = following, count + 1, size + max(1, abs(last - first))
        self.leg_count, self.steps = count, self.steps + count
        return size

    cdef inline int _next_touched(self, int place, bint is_forward) noexcept nogil:
        # The first and the last place are always touched.
        cdef int step = 1 if is_forward else -1
        cdef int index = (place + step) >> 6, bit = (place + step) & 63
        cdef uint64_t every = ~<uint64_t>0
        cdef uint64_t word = self.touched_places[index] & (
            every << bit if is_forward else every >> (63 - bit))
        while not word:
            index += step
            word = self.touched_places[index]
        return 64 * index + (trailing_zeros(word) if is_forward else 63 - leading_zeros(word))

    cdef bint _join_or_drop(self, int start, const double* worth,
                            const double* rate) noexcept nogil:
        cdef int k, slot, sides, a, b, c, d, size = 0
        cdef int best[4]
        cdef double cost, least = INFINITY, gain = 0, length = 0
        cdef Leg leg
        self.stamp += 1
        self._trace(start)
        for k in range(self.leg_count):
            leg = self.legs[k]
            length += abs(self.length_to[leg.stop] - self.length_to[leg.start])
            if leg.start == leg.stop:
                length += self.problem.distance(leg.city, self.city_after(k))
            self.members[size], size = leg.city, size + 1
            for slot in range(min(leg.start, leg.stop) + 1, max(leg.start, leg.stop)):
                self.members[size], size = self.order[slot], size + 1
                self.seen[self.order[slot]] = self.stamp
        self.steps += 2 * size
        for k in range(size):
            a = self.members[k]
            gain += worth[a]
            for slot in range(WIDTH):
                c = self.neighbours[a].city[slot]
                if self.seen[c] == self.stamp or self.child[c, 0] == c:
                    continue
                self.steps += 8
                for sides in range(4):
                    b, d = self.child[a, sides & 1], self.child[c, sides >> 1]
                    cost = (self.problem.distance(a, c) + self.problem.distance(b, d)
                            - self.problem.distance(a, b) - self.problem.distance(c, d))
                    if cost < least and not (self.is_way_back(a, b) or self.is_way_back(c, d)):
                        least, best[0], best[1], best[2], best[3] = cost, a, b, c, d
        if self.seen[0] != self.stamp and (
                least == INFINITY or gain < rate[start] * (length + least)):
            for k in range(size):
                a = self.members[k]
                self._touch(a)
                self.child[a, 0] = self.child[a, 1] = a
        elif least == INFINITY:
            return False
        else:
            for k in range(4):
                self._touch(best[k])
            self._exchange(best[0], best[1], best[2], best[3])
        return True
