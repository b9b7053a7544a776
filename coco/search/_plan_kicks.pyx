"""Iterated local search over whole solutions: kick the plan or the tour, and let the other follow.

A kick flips a few items, or exchanges two stretches of the tour. A descent with the plan fixed and
the packing programme then take turns. The result is kept if it gains.
"""

from libc.math cimport INFINITY

cimport cython

from coco.support._control cimport Random, Stop
from coco._core cimport Route
from coco.packing._estimator cimport Estimator
from coco.search._tour_descent cimport TourDescent, Piece

cdef enum:
    MOST_FLIPS = 3
    DRAWS = 6  # random items, of which a flip takes the richest or drops the poorest
cdef double FLIP_SHARE = 0.25  # the share of the kicks that flip items
cdef double REPACK_SHARE = 0.4  # the share of the others after which the plan is repacked first


@cython.final
cdef class PlanKicks:
    """Kicks a route and repairs it. It needs four cities, an item, and a positive renting rate."""

    cdef Route route, best
    cdef TourDescent descent
    cdef Estimator estimator
    cdef Random random
    cdef Stop stop

    def __init__(self, Route route, candidates, Random random, Stop stop):
        self.route, self.best = route, Route(route.problem)
        self.descent, self.random, self.stop = TourDescent(route, candidates), random, stop
        self.estimator = Estimator(Route(route.problem), stop)
        self.estimator.is_exact = True

    @property
    def work(self):
        return self.descent.work + self.estimator.work

    def improve(self, int kicks, double work=INFINITY):
        """Gives the route the best solution that so many kicks find, within about that work."""
        cdef int _kick
        cdef double end = self.work + work
        with nogil:
            self.descent.measure()
            self.descend_everywhere()
            for _kick in range(kicks):
                if self.stop.reached() or self.descent.work + self.estimator.work > end:
                    break
                self.kick()
                if self.route.gain > self.best.gain + self.route.noise():
                    self.descend_everywhere()
                else:
                    copy(self.best, self.route)
                    self.descent.measure()

    cdef void descend_everywhere(self) noexcept nogil:
        # A change of load bears on moves everywhere, so a new best has all its cities tried.
        cdef int city
        cdef bint is_repacked = True
        while is_repacked and not self.stop.reached():
            for city in range(self.route.problem.cities):
                self.descent.wake(city)
            self.descent.descend(self.stop)
            is_repacked = self.pack(-INFINITY)
        copy(self.route, self.best)

    cdef void kick(self) noexcept nogil:
        cdef int _flip
        if self.random.uniform() < FLIP_SHARE:
            for _flip in range(1 + self.random.below(MOST_FLIPS)):
                self.flip()
            self.descent.measure()
        else:
            self.exchange_stretches()
            if self.random.uniform() < REPACK_SHARE:
                self.pack(-INFINITY)
        self.descent.descend(self.stop)
        if not is_same_tour(self.route, self.best):
            while self.pack(self.best.gain) and self.descent.descend(self.stop):
                pass

    cdef void flip(self) noexcept nogil:
        # Drops an item, or takes one and drops random others until it fits.
        cdef const unsigned char* picked = &self.route.picked[0]
        cdef const double* ratio = &self.route.problem.ratio[0]
        cdef double load = self.route.load[self.route.problem.cities - 1]
        cdef int _draw, other, items = self.route.problem.items, item = self.random.below(items)
        cdef bint takes = self.random.below(2)
        for _draw in range(DRAWS):
            other = self.random.below(items)
            if picked[other] != takes and (picked[item] == takes
                                           or (ratio[other] > ratio[item]) == takes):
                item = other
        other = item
        while True:
            load += (1 - 2 * picked[other]) * self.route.problem.weight[other]
            self.route.set_item(other, not picked[other])
            self.descent.wake(self.route.problem.item_city[other])
            if load <= self.route.problem.load_limit:
                break
            while other == item or not picked[other]:
                other = self.random.below(items)
        self.route.measure_plan()

    cdef void exchange_stretches(self) noexcept nogil:
        cdef int cities = self.route.problem.cities
        cdef int first = 1 + self.random.below(cities - 2)
        cdef int middle = first + self.random.below(cities - 1 - first)
        cdef int last = middle + 1 + self.random.below(cities - 1 - middle)
        cdef int turned = self.random.below(4)
        self.descent.apply(Piece(middle + 1, last, turned == 1), Piece(first, middle, turned == 2))

    cdef bint pack(self, double floor) noexcept nogil:
        # Returns whether it found a better plan, and wakes the cities where that differs.
        cdef int city
        cdef double gain = self.estimator.value_of(&self.route.tour[0], max(floor, self.route.gain))
        if not gain > self.route.gain + self.route.noise():
            return False
        for city in range(self.route.problem.cities):
            if self.route.city_weight[city] != self.estimator.route.city_weight[city]:
                self.descent.wake(city)
        copy(self.estimator.route, self.route)
        self.descent.measure()
        return True


cdef void copy(Route source, Route target) noexcept nogil:
    target.tour[:], target.position[:] = source.tour, source.position
    target.edge_length[:], target.load[:] = source.edge_length, source.load
    target.picked[:], target.city_weight[:] = source.picked, source.city_weight
    target.profit, target.rent, target.gain = source.profit, source.rent, source.gain


cdef bint is_same_tour(Route one, Route other) noexcept nogil:
    cdef int k
    for k in range(one.problem.cities):
        if one.tour[k] != other.tour[k]:
            return False
    return True
