"""Optimal packing for a fixed route under a deadline: `PackingDP`, with time as a third measure.

The problem's renting rate must hold the true one plus a price of time, which is any number of at
least 0. Adding that price times the deadline to the programme's bound then bounds every plan that
is on time, and regrets prune as they do there. A state is dropped only if another is no heavier,
no later and no poorer.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memmove

cimport cython

from coco.support._control cimport Stop
from coco._core cimport Problem, Route
from coco.packing._packing_dp cimport PackingDP
from coco.packing._states cimport (
    Beam, Decision, beam_for, extend_trail, mark, pick_along, survives)

import numpy as np

STATE = np.dtype([*((name, "f8") for name in ("load", "time", "gain", "regret")), ("trail", "i4")],
                 align=True)
DECISION = np.dtype([("choice", "i4"), ("previous", "i4")])

cdef enum:
    MAX_DECISIONS = 16_000_000  # 8 bytes each; past this, nothing more is proven

cdef struct Timed:      # a partial plan, without the items that every plan takes
    double load, time, gain, regret
    int trail

cdef struct Stair:      # of the best gain by time, among the states that are no heavier
    double time, gain


@cython.final
cdef class DeadlineDP:
    cdef PackingDP dp
    cdef Route route
    cdef Problem problem
    cdef double rate, time_price, gap, least_cut
    cdef Timed[::1] states, merged
    cdef Stair[::1] stairs
    cdef double[::1] regrets
    cdef double[::1] least_time     # by position: what the rest of the route takes at least
    cdef unsigned char[::1] plan
    cdef Decision[::1] decisions
    cdef int width, count, decision_count

    def __init__(self, PackingDP dp, double rate):
        """Takes the true renting rate, and a `PackingDP` that has its reference loads."""
        self.dp, self.route = dp, dp.route
        self.problem = self.route.problem
        self.rate, self.time_price = rate, self.problem.renting_rate - rate
        self.plan = np.zeros(self.problem.items, np.uint8)
        self.least_time = np.zeros(self.problem.cities + 1)

    @property
    def bound(self):
        return self.dp.bound + self.time_price * self.problem.deadline

    def search(self, double floor, int width, Stop stop):
        """Returns the best plan found that gains over `floor`, or None, and a bound on others."""
        cdef double bound = self.bound
        cdef int index, trail = -2
        self.width, self.gap = width, bound - floor + 1e-10 * (fabs(bound) + self.route.profit)
        self.states, self.merged = np.empty((2, 2 * width), STATE)
        self.stairs = np.empty(2 * width, [("time", "f8"), ("gain", "f8")])
        self.regrets = np.empty(2 * width)
        room = min(MAX_DECISIONS, int(width) * (self.problem.items + 1))
        self.decisions = np.empty(room, DECISION)
        with nogil:
            self.walk(stop)
        for index in range(self.count):
            if self.states[index].gain > floor:
                floor, trail = self.states[index].gain, self.states[index].trail
        if trail == -2:
            return None, bound - self.least_cut
        pick_along(trail, &self.decisions[0], &self.plan[0])
        return np.array(self.plan, bool), bound - self.least_cut

    cdef double fix_items(self) noexcept nogil:
        # Notes the items that every plan within the gap takes. Returns the room that they leave.
        cdef int k, item, city
        cdef double load = 0
        for k in range(self.problem.cities):
            city = self.route.tour[k]
            for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                self.plan[item] = self.dp.reduced_profit(item) > self.gap
                load += self.plan[item] * self.problem.weight[item]
            self.least_time[k] = self.route.edge_length[k] * self.problem.pace(load)
        for k in range(self.problem.cities - 1, -1, -1):
            self.least_time[k] += self.least_time[k + 1]
        return self.problem.load_limit - load

    cdef void walk(self, Stop stop) noexcept nogil:
        cdef int k, item, city
        cdef double reduced, profit, load = 0, room = self.fix_items()
        self.states[0] = Timed(0, 0, 0, 0, -1)
        self.count, self.decision_count, self.least_cut = room >= 0, 0, INFINITY
        for k in range(self.problem.cities):
            city, profit = self.route.tour[k], 0
            for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                reduced = self.dp.reduced_profit(item)
                if self.plan[item]:
                    load += self.problem.weight[item]
                    profit += self.problem.profit[item]
                elif reduced >= -self.gap:
                    if (self.decision_count + self.width > self.decisions.shape[0]
                            or stop.reached()):
                        self.count, self.least_cut = 0, 0
                        return
                    self.branch(item, reduced, room)
            self.travel(k, load, profit)

    cdef void travel(self, int k, double fixed_load, double fixed_profit) noexcept nogil:
        cdef Timed state
        cdef int index, kept = 0
        cdef double time, load, slope = self.dp.slope[k] - (
            self.dp.slope[k + 1] if k + 1 < self.problem.cities else 0)
        # Rounding must not lose a plan here that is on time in the end.
        cdef double latest = self.problem.deadline - self.least_time[k + 1] * (1 - 1e-12)
        for index in range(self.count):
            state = self.states[index]
            load = min(fixed_load + state.load, self.problem.capacity)
            time = self.route.edge_length[k] * self.problem.pace(load)
            state.time += time
            state.gain += fixed_profit - self.rate * time
            state.regret += (self.problem.renting_rate * time - self.dp.tangent_rent[k]
                             - slope * load)
            self.states[kept] = state
            kept += (state.time <= latest) & (state.regret <= self.gap)
        self.count = kept

    cdef void branch(self, int item, double reduced, double room) noexcept nogil:
        cdef const Timed* old = &self.states[0]
        cdef Timed state
        cdef int i = 0, j = 0, count = 0, stairs = 0
        cdef double weight = self.problem.weight[item]
        while i < self.count or j < self.count:
            if j == self.count or (i < self.count and old[i].load <= old[j].load + weight):
                state, i = old[i], i + 1
                state.regret += max(reduced, 0.0)
            else:
                state, j = old[j], j + 1
                state.load, state.gain = state.load + weight, state.gain + self.problem.profit[item]
                state.regret, state.trail = state.regret + max(-reduced, 0.0), mark(state.trail)
            if (state.regret <= self.gap and state.load <= room
                    and climb(&self.stairs[0], &stairs, Stair(state.time, state.gain))):
                self.merged[count], self.regrets[count] = state, state.regret
                count += 1
        cdef Beam beam = beam_for(&self.regrets[0], count, self.width, INFINITY, &self.least_cut)
        self.count = 0
        for i in range(count):
            state = self.merged[i]
            if survives(&beam, state.regret):
                state.trail = extend_trail(state.trail, item, &self.decisions[0],
                                           &self.decision_count)
                self.states[self.count] = state
                self.count += 1


cdef inline bint climb(Stair* stairs, int* count, Stair new) noexcept nogil:
    # Stairs rise in time and in gain. Adds the new one, unless another is as early and as high.
    cdef int middle, low = 0, high = count[0]
    while low < high:
        middle = (low + high) // 2
        if stairs[middle].time <= new.time:
            low = middle + 1
        else:
            high = middle
    if low and stairs[low - 1].gain >= new.gain:
        return False
    if low and stairs[low - 1].time == new.time:
        low -= 1
    while high < count[0] and stairs[high].gain <= new.gain:
        high += 1
    memmove(&stairs[low + 1], &stairs[high], (count[0] - high) * sizeof(Stair))
    stairs[low], count[0] = new, count[0] + low + 1 - high
    return True
