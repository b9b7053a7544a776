"""Annealing a route and its picks together: the moves that are proposed to a `RouteJudge`.

They flip or trade items, take a few cities out, put a few in, or both at once, relocate a few, or
reverse a stretch. Cities that come in take the items that pay at their new place.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

cimport cython

from coco.support._control cimport Padding, Random, Stop
from coco._core cimport Problem
from coco.annealing._neighbours cimport WIDTH, Neighbours
from coco.orienteering._detours cimport Detours
from coco.orienteering._linked_route cimport NONE, Visit, Change, LinkedRoute
from coco.orienteering._route_judge cimport WALK_WORK, RouteJudge

import numpy as np

cdef enum:
    # Of 32 proposals, these many flip an item, remove cities, or aim at any city. The others aim at
    # a neighbour.
    FLIPS = 6
    REMOVALS = 3
    LEAPS = 4
    SWEEPS = 8          # proposals per city, between changes of the prices
    MANY_ITEMS = 12     # in one city: single flips cannot follow the prices, so it repicks too
    GROWTH_STEPS = 60
    GROWING_DETOURS = 8     # after each round of proposals
    PROPOSAL_WORK = 40

cdef double DETOUR_WORK = 2     # detours get this many times the work of the other moves
cdef double GROWTH = 0.8        # the factor on the prices at each step of growing
cdef double PRICE_NOISE = 0.5   # where an item, or a city's pick, is too heavy for prices alone


@cython.final
cdef class RouteAnnealer:
    """Anneals one route.

    Start its judge, and then call grow() or anneal(). The problem must have items.

    With `roads`, as `Candidates`, it also proposes detours along them.
    """

    cdef Problem problem
    cdef readonly LinkedRoute linked
    cdef readonly RouteJudge judge
    cdef const Neighbours[::1] neighbours
    cdef Detours detours            # or None
    cdef int[::1] anchor            # by city: after which it was last seen to fit best
    cdef Random random
    cdef public Stop stop
    cdef bint is_growing            # then nothing leaves the route
    cdef readonly long long proposed
    cdef Padding behind

    def __init__(self, Problem problem, int end, table, Random random, Stop stop, roads=None):
        self.problem, self.neighbours, self.random, self.stop = problem, table, random, stop
        self.linked = LinkedRoute(problem, end)
        self.judge = RouteJudge(self.linked, random)
        self.detours = None if roads is None else Detours(self.judge, roads)
        self.anchor = np.zeros(problem.cities, np.intc)

    def grow(self, double time_price, double load_price):
        """Adds what pays at falling prices, until a limit is passed or the stop comes due."""
        cdef int _proposal, size, steps = 0, idle = 0
        cdef long long before
        self.is_growing, self.judge.is_exact = True, False
        with nogil:
            while steps < GROWTH_STEPS and self.has_room() and not self.stop.reached():
                self.judge.fix_prices(time_price, load_price)
                before, size = self.judge.accepted, self.linked.size
                for _proposal in range(2 * self.round_size()):
                    if self.has_room():
                        self.propose()
                for _proposal in range(GROWING_DETOURS * (self.detours is not None)):
                    if self.has_room():
                        self.detours.propose(True)
                self.judge.refresh()
                # Estimates can take and drop the same items for ever, so only new cities count.
                idle = idle + 1 if self.linked.size == size else 0
                if (self.judge.accepted - before) * SWEEPS < self.linked.size or idle > SWEEPS:
                    steps, idle = steps + 1, 0
                    time_price, load_price = GROWTH * time_price, GROWTH * load_price
        self.is_growing = False

    def anneal(self, double work, double temperature, bint is_exact):
        cdef long long before, end = self.judge.work + <long long>work
        cdef int _proposal
        self.judge.is_exact = is_exact
        with nogil:
            while self.judge.work < end and not self.stop.reached():
                self.judge.update_prices(temperature)
                before = self.judge.work
                for _proposal in range(self.round_size()):
                    if self.judge.work < end:
                        self.propose()
                if self.detours is not None:
                    self.propose_detours(DETOUR_WORK * (self.judge.work - before), end)
            self.judge.refresh()

    cdef void propose_detours(self, double work, long long end) noexcept nogil:
        cdef double last = min(self.judge.work + work, end)
        self.detours.propose(False)
        while self.judge.work < last:
            self.detours.propose(False)

    cdef inline int round_size(self) noexcept nogil:
        return SWEEPS * (self.linked.size + SWEEPS)

    cdef inline bint has_room(self) noexcept nogil:
        return (self.linked.totals.time <= self.problem.deadline
                and self.linked.totals.load <= self.problem.load_limit)

    cdef void propose(self) noexcept nogil:
        cdef const Visit* visits = &self.linked.visits[0]
        cdef uint64_t bits = self.random.bits()
        cdef int other, kind = bits & 31, city = self.on_route(bits)
        cdef Change change
        change.first = change.after = change.flips[0] = change.flips[1] = NONE
        self.proposed, self.judge.work = self.proposed + 1, self.judge.work + PROPOSAL_WORK
        bits >>= 5
        if visits[city].next == NONE:
            return
        if kind < FLIPS // 2 and self.items_of(city) > MANY_ITEMS:
            self.repick(&change, city, bits)
            return
        if kind < FLIPS:
            self.flip(&change, city, bits & 1)
            return
        if kind < FLIPS + REMOVALS:
            self.remove(&change, city, bits)
            return
        if kind < FLIPS + REMOVALS + LEAPS:
            other = self.random.below(self.problem.cities)
            if visits[other].next == NONE:
                city, bits = self.anchor_of(other), bits & ~1
        else:
            other = self.neighbours[city].city[bits >> 1 & 7]
            if bits & 48 == 0:
                other = self.neighbours[other].city[bits >> 6 & 7]
        if visits[other].next == NONE:
            self.insert(&change, visits[city].previous if bits & 1 else city, other, bits >> 9)
        elif self.is_growing:
            return
        elif not bits >> 9 & 1:
            self.relocate(&change, other, city, bits & 1, bits >> 10)
        elif bits & 1:
            self.reverse(visits[city].previous, visits[other].previous)
        else:
            self.reverse(city, other)

    cdef inline void flip(self, Change* change, int city, bint is_trade) noexcept nogil:
        change.flips[0] = self.item_in(city)
        if change.flips[0] != NONE:
            if is_trade:
                self.add_flip(change, not self.linked.picked[change.flips[0]])
            self.judge.consider(change)

    cdef inline void repick(self, Change* change, int city, uint64_t bits) noexcept nogil:
        if self.take_out(change, city, 1):
            change.cities[0], change.count, change.price = city, 1, 0
            self.put_in(change, city, bits)

    cdef inline void remove(self, Change* change, int city, uint64_t bits) noexcept nogil:
        if not self.is_growing and self.take_out(change, city, run_length(bits)):
            if bits & 48 == 48:
                self.add_flip(change, False)
            self.judge.consider(change)

    cdef inline void insert(self, Change* change, int after, int city,
                            uint64_t bits) noexcept nogil:
        # Proposes the city alone, in place of cities there or elsewhere, or in place of an item.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef int last, other, kind = 0 if self.is_growing else bits & 7
        change.cities[0], change.count, change.price = city, 1, 0
        while change.count < run_length(bits >> 3):
            last = change.cities[change.count - 1]
            other = self.neighbours[last].city[self.random.below(WIDTH)]
            if visits[other].next != NONE or other == city or other == last:
                break
            change.cities[change.count], change.count = other, change.count + 1
        if kind == 3 or kind == 4:
            self.take_out(change, visits[after].next if kind == 3 else after, run_length(bits >> 7))
        elif kind == 5 or kind == 6:
            self.take_out(change, self.on_route(self.random.bits()), run_length(bits >> 7))
        elif kind == 7:
            self.add_flip(change, True)
        self.put_in(change, after, bits >> 11)

    cdef inline void relocate(self, Change* change, int first, int target, bint is_before,
                              uint64_t bits) noexcept nogil:
        # Proposes to move a run of cities, so that its first lies beside the target.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef int k, city = first, after = visits[target].previous if is_before else target
        if (not self.take_out(change, first, 1 + (bits & 3) % 3)
                or self.is_taken_out(change, after) or visits[after].next == first):
            return
        change.count, change.price = 1, 0
        if self.judge.is_exact and bits & 4 or self.judge.least_profit > -INFINITY:
            change.price = -1
        while city != change.last:
            city, change.count = visits[city].next, change.count + 1
        city = first
        for k in range(change.count):
            change.cities[change.count - 1 - k if is_before else k], city = city, visits[city].next
        self.put_in(change, after, bits >> 3)

    cdef inline void reverse(self, int one, int other) noexcept nogil:
        cdef const Visit* visits = &self.linked.visits[0]
        if visits[one].key > visits[other].key:
            one, other = other, one
        if (visits[one].key < visits[other].key and visits[one].next != other
                and other != self.linked.end):
            self.judge.consider_reversal(one, other)

    cdef inline bint take_out(self, Change* change, int first, int count) noexcept nogil:
        cdef int _more, beyond, last = first
        if not first or first == self.linked.end or self.linked.visits[first].next == NONE:
            return False
        for _more in range(count - 1):
            beyond = self.linked.visits[last].next
            if beyond and beyond != self.linked.end:
                last = beyond
        change.first, change.last = first, last
        return True

    cdef inline void put_in(self, Change* change, int after, uint64_t bits) noexcept nogil:
        # Completes a change that has its cities, and has it judged.
        cdef int items
        if self.is_taken_out(change, after):
            after = self.linked.visits[change.first].previous
        if after == self.linked.end:
            return
        change.after = after
        if change.price >= 0:
            change.price = (self.judge.load_price
                            + self.judge.time_price * self.linked.visits[after].slope)
            items = self.items_of(change.cities[0])
            self.judge.work += items // 2
            if self.judge.is_exact or items > MANY_ITEMS:
                change.price *= 1 + PRICE_NOISE * ((bits & 15) / 7.5 - 1) * (
                    self.random.uniform() ** 2 if items > MANY_ITEMS else 1)
        self.judge.consider(change)

    cdef void add_flip(self, Change* change, bint is_picked) noexcept nogil:
        # Adds the flip of a picked item, or of an unpicked one, if a few draws find such an item.
        cdef int _draw, city, item
        for _draw in range(4):
            city = self.on_route(self.random.bits())
            item = self.item_in(city)
            if (item != NONE and self.linked.picked[item] == is_picked
                    and self.linked.visits[city].next != NONE
                    and not self.is_taken_out(change, city)):
                change.flips[1] = item
                return

    cdef int anchor_of(self, int city) noexcept nogil:
        # Returns the city after which this one fits best. Looking along the whole route is slow, so
        # that is done only about twice per city on it.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef int other = 0, best = self.anchor[city]
        cdef double there, back, cost, least = INFINITY
        if self.random.below(self.linked.size) >= 2:
            return best if visits[best].next != NONE else 0
        there, best = self.problem.rough_distance(0, city), 0
        while other != self.linked.end:
            back = self.problem.rough_distance(city, visits[other].next)
            cost = ((there + back - visits[other].edge) * visits[other].pace
                    + visits[city].weight * visits[other].slope)
            if cost < least:
                least, best = cost, other
            other, there = visits[other].next, back
            if not other:
                break
        self.anchor[city] = best
        self.judge.work += 2 * WALK_WORK * self.linked.size
        return best

    cdef inline int on_route(self, uint64_t bits) noexcept nogil:
        # Returns a random city of the route. It may have left since the last refresh.
        return self.linked.order[((bits >> 32) * self.linked.size) >> 32]

    cdef inline int item_in(self, int city) noexcept nogil:
        cdef int count = self.items_of(city)
        return self.problem.first_item[city] + self.random.below(count) if count else NONE

    cdef inline int items_of(self, int city) noexcept nogil:
        return self.problem.first_item[city + 1] - self.problem.first_item[city]

    cdef inline bint is_taken_out(self, const Change* change, int city) noexcept nogil:
        cdef int other = change.first
        while other != NONE and other != city and other != change.last:
            other = self.linked.visits[other].next
        return other == city


cdef inline int run_length(uint64_t bits) noexcept nogil:
    return 1 + (bits & 3 == 3) + (bits & 15 == 15)
