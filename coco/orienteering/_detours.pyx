"""The move for sparse roads, where the next prize may lie many junctions away.

It takes a stretch of the route, and lists the stops there that have picks. It adds one, drops some,
or reverses some. Then it joins them by short paths, through cities that the route does not use
elsewhere. An early path can block a later one, so their order is random, and lengths are blurred.
"""

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport uint64_t

cimport cython

from coco._core cimport plane_distance
from coco.orienteering._linked_route cimport NONE, Visit
from coco.orienteering._route_judge cimport WALK_WORK, RouteJudge

import numpy as np

cdef enum:
    ROAD_WORK = 8

cdef double BLUR = 0.5      # the largest share by which a road's length is blurred
cdef double GUIDANCE = 1.0  # the largest share of the distance on the map that A* expects
cdef double SLACK = 0.2     # the share of the deadline by which a detour may be late

WAITING = np.dtype([("key", "f8"), ("city", "i8")])


@cython.final
cdef class Detours:
    def __init__(self, RouteJudge judge, candidates):
        self.judge, self.linked = judge, judge.linked
        self.problem, self.random = judge.problem, judge.random
        self.first, self.heads = candidates.first, candidates.cities
        self.lengths = candidates.lengths
        cities = self.problem.cities
        self.following, self.toward, self.route = np.zeros((3, cities), np.intc)
        self.is_taken, self.reach = np.zeros(cities, np.uint8), np.zeros(cities)
        self.seen = np.zeros(cities, np.longlong)
        self.heap = np.zeros(len(candidates.cities) + 2, WAITING)

    def path(self, int start, int goal, taken):
        """Returns a shortest path that avoids the taken cities, or None."""
        np.asarray(self.is_taken)[:] = taken
        if self.join(start, goal, 0, 0, INFINITY) == INFINITY:
            return None
        cities = [start]
        while start != goal:
            cities.append(start := self.following[start])
        return cities

    cdef void propose(self, bint is_growing) noexcept nogil:
        if self.judge.stale:
            self.judge.refresh()
        cdef const Visit* visits = &self.linked.visits[0]
        cdef int k, leg, size = self.linked.size
        cdef int target = self.problem.item_city[self.random.below(self.problem.items)]
        cdef int legs[MOST_STOPS]
        if not is_growing and self.random.below(2):
            target = self.linked.order[self.random.below(size)]
        cdef int middle = self.place_near(target)
        cdef int first = self.far_place(middle, -1), last = self.far_place(middle + 1, 1)
        self.list_stops(first, last, NONE if visits[target].next != NONE else target, is_growing)
        self.is_taken[:] = False
        for k in range(size):
            self.is_taken[self.linked.order[k]] = not first < k < last
        for k in range(self.stop_count):
            self.is_taken[self.stops[k]] = True
        for k in range(self.stop_count - 1):
            leg = self.random.below(k + 1)
            legs[k], legs[leg] = legs[leg] if leg < k else k, k
        cdef double room = self.problem.deadline * self.problem.max_speed
        for k in range(size):
            room -= 0 if first <= k < last else visits[self.linked.order[k]].edge
        room += 0 if is_growing else SLACK * self.problem.deadline * self.problem.max_speed
        cdef double blur = BLUR * self.random.uniform() * self.random.below(2)
        cdef double guidance = GUIDANCE * self.random.uniform()
        self.judge.work += 3 * WALK_WORK * size + self.problem.cities // 32 + 200
        for k in range(self.stop_count - 1):
            room -= self.join(self.stops[legs[k]], self.stops[legs[k] + 1], blur, guidance, room)
            if not room >= 0:
                return
        self.judge.consider_route(&self.route[0], self.assemble(first, last), is_growing)

    cdef int place_near(self, int city) noexcept nogil:
        # Returns the place of an edge that is about the nearest to this city.
        cdef int place, best = 0
        cdef double gap, least = INFINITY
        for place in range(self.linked.size - self.problem.is_open):
            gap = (1 + self.random.uniform()) * plane_distance(
                &self.problem.point[0, 0], city, self.linked.order[place])
            if gap < least:
                least, best = gap, place
        return best

    cdef int far_place(self, int place, int step) noexcept nogil:
        # Walks to a stop with picks, past a few others, or only some way towards it.
        cdef int size = self.linked.size, skipped = self.random.below(MOST_SKIPPED + 1)
        cdef int steps = size if self.random.below(2) else <int>exp(
            self.random.uniform() * log(size + 1)) - 1
        while steps and 0 < place < size - self.problem.is_open:
            skipped -= self.linked.visits[self.linked.order[place]].profit > 0
            if skipped < 0:
                break
            place, steps = place + step, steps - 1
        return place

    cdef void list_stops(self, int first, int last, int target, bint is_growing) noexcept nogil:
        # Lists the ends of the stretch, and between them the cities that its new form must visit.
        cdef const double* points = &self.problem.point[0, 0]
        cdef int* stops = self.stops
        cdef int k, city, low, high, count = 0, slot = 0
        cdef double cost, least = INFINITY
        for k in range(first, last + 1):
            city = self.linked.order[k] if k < self.linked.size else 0
            if k == first or k == last or self.linked.visits[city].profit > 0:
                stops[count], count = city, count + 1
        if count > 2 and not is_growing and self.random.below(3):
            low, high = 1 + self.random.below(count - 2), 1 + self.random.below(count - 2)
            low, high = min(low, high), max(low, high)
            if self.random.below(2):
                for k in range((high - low + 1) // 2):
                    stops[low + k], stops[high - k] = stops[high - k], stops[low + k]
            else:
                high = high if self.random.below(2) else low
                if target == NONE and self.random.below(2):
                    target = stops[low]
                for k in range(high + 1, count):
                    stops[k - (high + 1 - low)] = stops[k]
                count -= high + 1 - low
        if target != NONE:
            for k in range(1, count):
                cost = self.random.uniform() * (plane_distance(points, stops[k - 1], target)
                                                + plane_distance(points, target, stops[k])
                                                - plane_distance(points, stops[k - 1], stops[k]))
                if cost < least or not slot:
                    least, slot = cost, k
            for k in range(count, slot, -1):
                stops[k] = stops[k - 1]
            stops[slot], count = target, count + 1
        self.stop_count = count

    cdef double join(self, int start, int goal, double blur, double guidance,
                     double longest) noexcept nogil:
        # Searches by A* from the goal, and takes the path. Returns its length, or infinity.
        cdef const double* points = &self.problem.point[0, 0]
        cdef int slot, other, city = goal
        cdef double reach, length = 0
        cdef uint64_t salt = self.random.bits() | 1
        self.stamp, self.waiting = self.stamp + 2, 0
        self.reach[goal], self.seen[goal], self.toward[goal] = 0, self.stamp, goal
        while city != start:
            if self.seen[city] == self.stamp:
                self.seen[city] += 1  # it is settled
                self.judge.work += ROAD_WORK * (4 + self.first[city + 1] - self.first[city])
                for slot in range(self.first[city], self.first[city + 1]):
                    other = self.heads[slot]
                    reach = self.reach[city] + self.lengths[slot] * (
                        1 + blur * ((salt * (slot + 1)) >> 56) / 256.0)
                    if (self.is_taken[other] and other != start or reach > longest * (1 + blur)
                            or self.seen[other] > self.stamp
                            or self.seen[other] == self.stamp and reach >= self.reach[other]
                            or self.lengths[slot] >= self.problem.missing):
                        continue
                    self.reach[other], self.toward[other] = reach, city
                    self.seen[other] = self.stamp
                    reach += guidance * plane_distance(points, other, start)
                    self.push(Waiting(reach, other))
            if not self.waiting:
                return INFINITY
            city = self.pop()
        self.following[start] = goal
        while city != goal:
            length += self.problem.distance(city, self.toward[city])
            self.is_taken[city], self.following[city] = True, self.toward[city]
            city = self.toward[city]
        return length

    cdef int assemble(self, int first, int last) noexcept nogil:
        # Writes the whole new route, and returns its size.
        cdef int k, size = first + 1, city = self.following[self.stops[0]]
        for k in range(size):
            self.route[k] = self.linked.order[k]
        while city != self.stops[self.stop_count - 1]:
            self.route[size], size, city = city, size + 1, self.following[city]
        for k in range(last, self.linked.size):
            self.route[size], size = self.linked.order[k], size + 1
        return size

    cdef inline void push(self, Waiting entry) noexcept nogil:
        cdef int slot = self.waiting + 1
        self.waiting = slot
        while slot > 1 and self.heap[slot >> 1].key > entry.key:
            self.heap[slot], slot = self.heap[slot >> 1], slot >> 1
        self.heap[slot] = entry

    cdef inline int pop(self) noexcept nogil:
        cdef int slot = 2, city = self.heap[1].city
        cdef Waiting entry = self.heap[self.waiting]
        self.waiting -= 1
        while slot <= self.waiting:
            slot += slot < self.waiting and self.heap[slot + 1].key < self.heap[slot].key
            if self.heap[slot].key >= entry.key:
                break
            self.heap[slot >> 1], slot = self.heap[slot], 2 * slot
        self.heap[slot >> 1] = entry
        return city
