"""Which changes an anneal accepts, while the deadline and the capacity are soft.

As in the method of multipliers, each limit has a price that rises with the excess. Its base drifts
until the route hovers at that limit.
"""

from libc.math cimport INFINITY, log, sqrt
from libc.string cimport memcpy

cimport cython

from coco.support._control cimport Random
from coco.orienteering._linked_route cimport NONE, Visit, Change, LinkedRoute, Totals
from coco.orienteering._limits cimport Limit, price_at, penalty

import numpy as np

cdef enum:
    REFRESH_PARTS = 4   # after changes to one such part of the cities, speeds and slopes are stale
    CHANGE_WORK = 50
    SURE_SPAN = 50      # longer reversals are walked less often, in proportion
    ITEM_SCALE = 3      # cities: on a route this short, single items set the temperature

cdef double STIFFNESS = 0.5     # stiffer keeps nearer to the limits, and moves less freely
cdef double DRIFT = 0.05        # the share by which a base moves towards the present price
cdef double LEAST_COST = 0.02   # the share of the profit that counts as cost while no limit binds
cdef double LEAST_RENT = 1e-3   # the least share of that cost that is charged as rent
cdef double ITEM_HEAT = 0.2     # the factor on the temperature for flips that are only estimated
cdef double ROUNDING = 1e-13    # gains that differ by this share of the profit count as equal
cdef double NO_LIMIT = 1e150


def penalty_between(Limit limit, double old, double new):
    return penalty(&limit, old, new)


@cython.final
cdef class RouteJudge:
    def __init__(self, LinkedRoute linked, Random random):
        self.problem, self.linked, self.random = linked.problem, linked, random
        self.best_route = np.zeros(self.problem.cities, np.intc)
        self.best_picks = np.zeros(self.problem.items, np.uint8)
        self.typical_profit = np.median(self.problem.profit)

    def start(self, route, plan, prices=(0, 0), double stiffness=1):
        """Begins from this route, and forgets the best.

        `prices` are the base prices of time and of weight.
        """
        self.linked.assign(route, plan)
        self.time = Limit(min(self.problem.deadline, NO_LIMIT), prices[0], 0)
        self.load = Limit(self.problem.load_limit, prices[1], 0)
        self.best_gain = self.least_profit = -INFINITY
        self.stiffness = STIFFNESS * stiffness
        self.work += 2 * (self.problem.cities + self.problem.items)
        self.refresh()

    def minimise_time(self, bint is_soft):
        """Changes the goal to the quickest route that fits the knapsack and keeps this profit.

        Call it after start(). If the goal `is_soft`, profit may be given up for a while, at a price
        that rises meanwhile.
        """
        self.shortfall_price = LEAST_RENT if is_soft else NO_LIMIT
        self.least_profit = self.linked.totals.profit * (1 - ROUNDING)

    def best(self):
        """Returns the route and the plan, if `best_gain` is finite."""
        route = np.array(self.best_route[:self.best_size])
        return route, self.linked.plan_on(route, self.best_picks)

    @property
    def prices(self):
        return self.time.price, self.load.price

    cdef void update_prices(self, double temperature) noexcept nogil:
        # Moves the prices, and sets the temperature in units of what a mean edge's time costs.
        if self.stale:
            self.refresh()
        cdef Totals totals = self.linked.totals
        cdef double size = self.linked.size, profit = max(totals.profit, self.typical_profit)
        if self.least_profit > -INFINITY:
            self.fix_prices(0, self.load.price)
            if self.shortfall_price < NO_LIMIT:
                self.shortfall_price *= 1 + DRIFT * (1 if totals.profit < self.least_profit else -1)
            self.time_price = self.rate = LEAST_RENT * profit / totals.time if totals.time else 0
            self.temperature = self.item_temperature = temperature * LEAST_RENT * profit / size
            return
        self.time.price += DRIFT * (price_at(&self.time, totals.time) - self.time.price)
        self.load.price += DRIFT * (price_at(&self.load, totals.load) - self.load.price)
        # What the route pays sets every scale. Its profit would not do: one item may be most of it.
        cdef double rent = (self.problem.renting_rate + self.time.price) * totals.time
        cdef double cost = min(profit, max(rent + self.load.price * totals.load,
                                           LEAST_COST * min(profit, size * self.typical_profit)))
        cdef double stiffness = self.stiffness * sqrt(size) * cost
        self.time.stiffness = stiffness / max(self.time.most * self.time.most, 1 / NO_LIMIT)
        self.load.stiffness = stiffness / max(self.load.most * self.load.most, 1 / NO_LIMIT)
        self.rate = max(self.problem.renting_rate,
                        LEAST_RENT * cost / totals.time if totals.time else 0)
        self.temperature = temperature / size * min(cost, max(rent, cost * ITEM_SCALE / size))
        self.item_temperature = self.temperature * (1 if self.is_exact else ITEM_HEAT)
        self._note_prices()

    cdef void fix_prices(self, double time_price, double load_price) noexcept nogil:
        # Replaces update_prices() in a greedy search. The price of time includes the rent.
        self.rate = min(time_price, self.problem.renting_rate)
        self.time.price, self.load.price = time_price - self.rate, load_price
        self.time.stiffness = self.load.stiffness = self.temperature = self.item_temperature = 0
        self._note_prices()

    cdef void refresh(self) noexcept nogil:
        self.linked.refresh()
        cdef Totals totals = self.linked.totals
        cdef double gain = totals.profit - self.problem.renting_rate * totals.time
        self.stale, self.work = 0, self.work + 2 * WALK_WORK * self.linked.size
        if totals.time <= self.problem.deadline and totals.load <= self.problem.load_limit and (
                gain > self.best_gain + ROUNDING * totals.profit * (
                    -1 if totals.time < self.best_time else 1)):
            self.best_gain, self.best_time, self.best_size = gain, totals.time, self.linked.size
            memcpy(&self.best_route[0], &self.linked.order[0], self.best_size * sizeof(int))
            memcpy(&self.best_picks[0], &self.linked.picked[0], self.problem.items)
            self.work += self.problem.items // 16

    cdef void consider(self, Change* change) noexcept nogil:
        self.linked.estimate(change)
        cdef double gain = self._gain_of(&change.totals)
        cdef double threshold = self._threshold(gain, self.item_temperature if (
            change.first == NONE and change.after == NONE) else self.temperature)
        if not gain > threshold:
            return
        if self.is_exact:
            self.linked.measure(change)
            self.work += WALK_WORK * self.linked.size
            if not self._gain_of(&change.totals) > threshold:
                return
        self.linked.apply(change)
        self._note_change()

    cdef void consider_reversal(self, int before, int last) noexcept nogil:
        cdef const Visit* one = &self.linked.visits[before]
        cdef const Visit* other = &self.linked.visits[last]
        cdef Totals totals = self.linked.totals
        cdef int walked
        cdef double time = ((self.problem.distance(before, last) - one.edge) * one.pace
                            + (self.problem.distance(one.next, other.next) - other.edge)
                            * other.pace)
        # On a short route, the new order of the loads may make up for some length.
        cdef double gain = -self.time_price * time * (0.5 if self.is_exact and time > 0 else 1)
        cdef double threshold = self._threshold(gain, self.temperature)
        if not gain > threshold or (other.key - one.key) * self.random.uniform() > SURE_SPAN:
            return
        time = self.linked.reversal_time(before, last, &walked)
        self.work, totals.time = self.work + 3 * WALK_WORK * walked, totals.time + time
        if self._gain_of(&totals) > threshold:
            self.linked.reverse(before, last, time)
            self._note_change()

    cdef void consider_route(self, const int* route, int size, bint must_fit) noexcept nogil:
        # Judges a whole new route. The temperature is as if the present one had no stops without
        # picks.
        cdef int k, busy = 1
        cdef double noise = 2 * self.random.uniform() if self.random.below(2) else 1
        cdef Totals totals = self.linked.measure_route(
            route, size, noise * self.time_price, noise * self.load_price)
        if must_fit and (totals.time > self.problem.deadline
                         or totals.load > self.problem.load_limit):
            return
        for k in range(1, self.linked.size):
            busy += self.linked.visits[self.linked.order[k]].profit > 0
        cdef double gain = self._gain_of(&totals)
        if gain > self._threshold(gain, self.temperature * self.linked.size / busy):
            self.linked.follow(route, size)
            self.accepted += 1
            self.refresh()
            self._note_prices()

    cdef inline double _gain_of(self, const Totals* new) noexcept nogil:
        cdef const Totals* old = &self.linked.totals
        if self.least_profit > -INFINITY:
            if new.load > self.problem.load_limit:
                return -INFINITY
            return self.rate * (old.time - new.time) + self.shortfall_price * (
                min(new.profit, self.least_profit) - min(old.profit, self.least_profit))
        return (new.profit - old.profit - self.rate * (new.time - old.time)
                - penalty(&self.time, old.time, new.time) - penalty(&self.load, old.load, new.load))

    cdef inline double _threshold(self, double gain, double temperature) noexcept nogil:
        # Most proposals are far too bad to be worth a logarithm.
        return temperature * log(self.random.uniform()) if gain > -10 * temperature else INFINITY

    cdef void _note_change(self) noexcept nogil:
        self.accepted, self.stale = self.accepted + 1, self.stale + 1
        self.work += CHANGE_WORK
        if self.is_exact or self.stale * REFRESH_PARTS > self.linked.size:
            self.refresh()
        self._note_prices()

    cdef inline void _note_prices(self) noexcept nogil:
        self.time_price = self.rate + price_at(&self.time, self.linked.totals.time)
        self.load_price = price_at(&self.load, self.linked.totals.load)
