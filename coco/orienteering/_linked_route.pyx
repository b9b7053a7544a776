"""A route with its picks, and what a change to it would do.

A change is *estimated* in constant time: its own edges are timed at the speeds they would have,
and the weight that it adds or removes costs the slope of all that follows. Time is convex in the
load, so that is a little optimistic. *Measuring* walks the whole route, and is exact.
"""

cimport cython

import numpy as np

VISIT = np.dtype([("next", "i4"), ("previous", "i4"), *(
    (name, "f8") for name in ("key", "edge", "speed", "pace", "slope", "weight", "profit"))])

cdef double LEAST_STEP = 1e-6  # between keys; rounding must never make two alike


@cython.final
cdef class LinkedRoute:
    def __init__(self, Problem problem, int end):
        self.problem, self.end = problem, end or NONE
        self.visits, self.order = np.zeros(problem.cities, VISIT), np.zeros(problem.cities, np.intc)
        self.picked = np.zeros(problem.items, np.uint8)

    def assign(self, const int[::1] route, const unsigned char[::1] plan):
        cdef int city, item
        cdef Visit* visit
        with nogil:
            for city in range(self.problem.cities):
                self.visits[city] = Visit(NONE, NONE, 0, 0, 0, 0, 0, 0, 0)
            for item in range(self.problem.items):
                self.picked[item] = plan[item]
                if plan[item]:
                    visit = &self.visits[self.problem.item_city[item]]
                    visit.weight += self.problem.weight[item]
                    visit.profit += self.problem.profit[item]
            self.follow(&route[0], route.shape[0])

    def state(self):
        """Returns the route, and the plan on it."""
        self.refresh()
        route = np.array(self.order[:self.size])
        return route, self.plan_on(route, self.picked)

    def plan_on(self, route, picks):
        """Returns the plan without the items that skipped cities remember."""
        is_visited = np.zeros(self.problem.cities, np.uint8)
        is_visited[route] = True
        return np.asarray(picks) & is_visited[self.problem.item_city]

    def assess(self, run=(), int after=NONE, cities=(), double price=-1, flips=()):
        """Makes a change. Returns the totals that were estimated, and those that were measured."""
        cdef Change change
        change.first, change.last = (run[0], run[len(run) - 1]) if run else (NONE, NONE)
        change.after, change.count, change.price = after, len(cities), price
        for k, city in enumerate(cities):
            change.cities[k] = city
        change.flips[0], change.flips[1] = [*flips, NONE, NONE][:2]
        self.refresh()
        self.estimate(&change)
        estimated = change.totals
        self.measure(&change)
        self.apply(&change)
        return estimated, change.totals

    def assess_reversal(self, int before, int last):
        """Makes the reversal, and returns the new totals."""
        cdef int walked
        self.refresh()
        self.reverse(before, last, self.reversal_time(before, last, &walked))
        return self.totals

    cdef void follow(self, const int* route, int size) noexcept nogil:
        # Takes a whole new route. The present one must be refreshed.
        cdef int k
        cdef Visit* visit
        for k in range(self.size):
            self.visits[self.order[k]].next = NONE
        for k in range(size):
            visit = &self.visits[route[k]]
            visit.next, visit.previous = route[(k + 1) % size], route[(k + size - 1) % size]
            visit.edge = self.problem.distance(route[k], visit.next) * (route[k] != self.end)
        self.refresh()

    cdef Totals measure_route(self, const int* route, int size, double time_price,
                              double load_price) noexcept nogil:
        # Returns the totals of another route, whose new cities pick at these prices.
        cdef int k, following
        cdef double slope = 0
        cdef const Visit* visit
        cdef Totals totals = Totals(0, 0, 0)
        for k in range(size):
            visit, following = &self.visits[route[k]], route[k + 1] if k + 1 < size else 0
            if visit.next == NONE:
                self._pick(route[k], load_price + time_price * slope)
            else:
                slope = visit.slope
            totals.profit, totals.load = totals.profit + visit.profit, totals.load + visit.weight
            totals.time += self.problem.pace(totals.load) * (
                visit.edge if visit.next == following
                else self.problem.distance(route[k], following))
        return totals

    cdef void refresh(self) noexcept nogil:
        cdef Visit* visits = &self.visits[0]
        cdef int* order = &self.order[0]
        cdef Visit* visit
        cdef Py_ssize_t k, size = 0, city = 0
        cdef double slope = 0, profit = 0, load = 0, time = 0
        while city or not size:
            visit, order[size] = &visits[city], city
            profit, load = profit + visit.profit, load + visit.weight
            visit.speed = self.problem.speed(load)
            visit.key, visit.pace = size, 1 / visit.speed
            time += visit.edge * visit.pace
            city, size = visit.next, size + 1
        for k in range(size - 1, -1, -1):
            visit = &visits[order[k]]
            slope += visit.edge * visit.pace * visit.pace
            visit.slope = slope * self.problem.slowdown
        self.size, self.totals = size, Totals(profit, load, time)

    cdef void estimate(self, Change* change) noexcept nogil:
        cdef const Visit* visits = &self.visits[0]
        cdef Totals* totals = &change.totals
        cdef int k, item, city, before, beyond
        cdef double sign, weight = 0
        totals[0] = self.totals
        for k in range(2):
            item = change.flips[k]
            if item != NONE:
                sign = 1 - 2 * self.picked[item]
                totals.profit += sign * self.problem.profit[item]
                totals.load += sign * self.problem.weight[item]
                totals.time += (sign * self.problem.weight[item]
                                * visits[self.problem.item_city[item]].slope)
        if change.first != NONE:
            city, beyond = change.first, visits[change.last].next
            before = visits[city].previous
            while city != beyond:
                weight += visits[city].weight
                totals.profit -= visits[city].profit
                totals.time -= visits[city].edge * visits[city].pace
                city = visits[city].next
            change.bridge = self.problem.distance(before, beyond)
            totals.load -= weight
            totals.time += ((change.bridge - visits[before].edge) * visits[before].pace
                            - weight * self.slope_ahead(beyond))
        if change.after != NONE:
            self._estimate_insertion(change)

    cdef inline void _estimate_insertion(self, Change* change) noexcept nogil:
        cdef const Visit* visits = &self.visits[0]
        cdef const Visit* visit = &visits[change.after]
        cdef bint is_in_gap = visit.next == change.first
        cdef int k, item, city, tail = change.after
        cdef int head = visits[change.last].next if is_in_gap else visit.next
        cdef double weight, added = 0, pace = visit.pace
        cdef double time = -(change.bridge if is_in_gap else visit.edge) * pace
        for k in range(change.count):
            city, weight = change.cities[k], 0
            if change.price < 0:
                weight = visits[city].weight
                change.totals.profit += visits[city].profit
            else:
                for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                    if self.problem.ratio[item] < change.price:
                        break
                    weight += self.problem.weight[item]
                    change.totals.profit += self.problem.profit[item]
            change.edges[k], change.weights[k] = self.problem.distance(tail, city), weight
            time, added, tail = time + change.edges[k] * pace, added + weight, city
            pace = 1 / self.slower(visit.speed, added)
        change.edges[change.count] = self.problem.distance(tail, head)
        change.totals.load += added
        change.totals.time += (time + change.edges[change.count] * pace
                               + added * self.slope_ahead(head))

    cdef void measure(self, Change* change) noexcept nogil:
        # Makes the change's totals exact. Call it after estimate(), on a refreshed route.
        cdef const Visit* visits = &self.visits[0]
        cdef const int* order = &self.order[0]
        cdef Py_ssize_t k, city, place = 0, before = NONE
        cdef Py_ssize_t flipped[2]
        cdef double extra[2]
        cdef double edge, load = 0, time = 0
        for k in range(2):
            flipped[k] = NONE
            if change.flips[k] != NONE:
                flipped[k] = self.problem.item_city[change.flips[k]]
                extra[k] = (self.problem.weight[change.flips[k]]
                            * (1 - 2 * self.picked[change.flips[k]]))
        if change.first != NONE:
            before = visits[change.first].previous
        while place < self.size:
            city, place = order[place], place + 1
            edge, load = visits[city].edge, load + visits[city].weight
            for k in range(2):
                if city == flipped[k]:
                    load += extra[k]
            if city == before:
                edge, place = change.bridge, <int>visits[change.last].key + 1
            if city == change.after:
                for k in range(change.count):
                    time += change.edges[k] * self.problem.pace(load)
                    load += change.weights[k]
                edge = change.edges[change.count]
            time += edge * self.problem.pace(load)
        change.totals.time = time

    cdef void apply(self, const Change* change) noexcept nogil:
        cdef Visit* visits = &self.visits[0]
        cdef Visit* visit
        cdef int k, item, city, tail, head
        cdef double sign, step
        self.totals = change.totals
        for k in range(2):
            item = change.flips[k]
            if item != NONE:
                visit, sign = &visits[self.problem.item_city[item]], 1 - 2 * self.picked[item]
                visit.weight += sign * self.problem.weight[item]
                visit.profit += sign * self.problem.profit[item]
                self.picked[item] ^= 1
        if change.first != NONE:
            city, tail, head = change.first, visits[change.first].previous, visits[change.last].next
            while city != head:
                visit = &visits[city]
                city, visit.next = visit.next, NONE
            visits[tail].next, visits[tail].edge, visits[head].previous = head, change.bridge, tail
        if change.after == NONE:
            return
        tail, head = change.after, visits[change.after].next
        step = ((visits[head].key if head else self.size) - visits[tail].key) / (change.count + 1)
        for k in range(change.count):
            city = change.cities[k]
            if change.price >= 0:
                self._pick(city, change.price)
            visit = &visits[city]
            visits[tail].next, visits[tail].edge, visit.previous = city, change.edges[k], tail
            visit.key = visits[tail].key + step
            visit.speed, visit.pace = visits[tail].speed, visits[tail].pace
            visit.slope = self.slope_ahead(head) + (
                change.edges[change.count] * visit.pace * visit.pace * self.problem.slowdown)
            tail = city
        visits[tail].next, visits[tail].edge = head, change.edges[change.count]
        visits[head].previous = tail
        if step < LEAST_STEP:
            self.refresh()

    cdef void _pick(self, int city, double price) noexcept nogil:
        cdef int item
        cdef double weight = 0, profit = 0
        for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
            self.picked[item] = self.problem.ratio[item] >= price
            weight += self.picked[item] * self.problem.weight[item]
            profit += self.picked[item] * self.problem.profit[item]
        self.visits[city].weight, self.visits[city].profit = weight, profit

    cdef double reversal_time(self, int before, int last, int* walked) noexcept nogil:
        # Returns the time that is added by reversing the cities after `before`, up to `last`. The
        # plan stays as it is.
        cdef const Visit* visits = &self.visits[0]
        cdef int first = visits[before].next, old = first, new = last
        cdef double speed = visits[before].speed, old_speed = speed
        cdef double time = (self.problem.distance(before, last) - visits[before].edge) / speed
        walked[0] = 0
        while old != last:
            old_speed = self.slower(old_speed, visits[old].weight)
            speed, new = self.slower(speed, visits[new].weight), visits[new].previous
            time += visits[new].edge / speed - visits[old].edge / old_speed
            old, walked[0] = visits[old].next, walked[0] + 1
        return time + ((self.problem.distance(first, visits[last].next) - visits[last].edge)
                       / self.slower(speed, visits[first].weight))

    cdef void reverse(self, int before, int last, double time) noexcept nogil:
        # Each city takes over the key, speed and slope of the place that it moves to.
        cdef Visit* visits = &self.visits[0]
        cdef Visit* a
        cdef Visit* b
        cdef int first = visits[before].next, beyond = visits[last].next, city = first, other = last
        cdef double edge = self.problem.distance(first, beyond)
        while city != other:
            a, b = &visits[city], &visits[other]
            a.key, a.speed, a.pace, a.slope, b.key, b.speed, b.pace, b.slope = (
                b.key, b.speed, b.pace, b.slope, a.key, a.speed, a.pace, a.slope)
            city, other = a.next, b.previous if a.next != other else other
        city, other = first, beyond
        while city != beyond:
            a = &visits[city]
            a.previous, a.next, a.edge, edge = a.next, other, edge, a.edge
            other, city = city, a.previous
        visits[before].next, visits[before].edge = last, self.problem.distance(before, last)
        visits[last].previous, visits[beyond].previous = before, first
        self.totals.time += time
