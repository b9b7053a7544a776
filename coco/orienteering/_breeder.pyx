"""Crossing routes: which AB-cycles of a donor a member of the population takes.

A member takes the cycles that gain most for the edge entropy that the population loses. Cities that
come in take the items that pay there, and the others follow the prices a few at a time. A stretch
of the parent that carries a new load is timed in one step, at its mean speed. At a constant speed,
that is exact.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

cimport cython

from coco.support._control cimport Padding, Random, Stop
from coco._core cimport Problem
from coco.crossover._route_assembly cimport Leg, RouteAssembly
from coco.orienteering._linked_route cimport NONE, Totals
from coco.orienteering._limits cimport price_at
from coco.orienteering._population cimport Cargo, Population

import numpy as np

cdef enum:
    CHILDREN = 20           # cycles of one pair that are tried because they promise a gain
    PARTNERS = 10           # further cycles that are tried because they may make up for lost time
    TRADES = CHILDREN + PARTNERS
    REPICK_EVERY = 8        # of a member's cities, one in so many picks anew in each generation
    CITIES_PER_CYCLE = 400  # a member takes one cycle, and one more for each so many cities
    STEP_WORK = 8

cdef double LEAST_LOSS = 1e-9   # of entropy

cdef struct Sums:           # along the parent, up to and including a city
    double profit, load, time
    double squares          # of length * pace^2
    double moment           # of length * load

cdef struct Trade:          # what one AB-cycle does to the parent
    int cycle
    Totals change
    double loss             # of entropy

cdef struct Child:
    double merit
    int trades[2]           # the second may be NONE

SUMS = np.dtype([(name, "f8") for name in ("profit", "load", "time", "squares", "moment")])


cdef inline Totals added(Totals one, Totals other) noexcept nogil:
    return Totals(one.profit + other.profit, one.load + other.load, one.time + other.time)


@cython.final
cdef class Breeder:
    """Crosses members for one thread."""

    cdef Problem problem
    cdef Population population
    cdef RouteAssembly assembly
    cdef Random random
    cdef Stop stop
    cdef Cargo* cargo               # of the member at hand
    cdef unsigned char* picked
    cdef Totals parent
    cdef double time_price, load_price
    cdef double noise               # a gain below this may be rounding
    cdef Sums[::1] sums             # by place
    cdef double[::1] pace, slope    # by city; one that comes in has those of a city near it
    cdef double[::1] worth, rate    # by city, at the prices
    cdef int[::1] untried           # cycles
    cdef double[::1] promised       # by cycle: its gain at the prices, if it leaves no subtour
    cdef Trade trades[TRADES]
    cdef int trade_count
    cdef Child children[CHILDREN]
    cdef Padding behind

    def __init__(self, Problem problem, int end, table, Random random, Stop stop):
        self.problem, self.random, self.stop = problem, random, stop
        self.assembly = RouteAssembly(problem, end, table, random)
        self.sums = np.zeros(problem.cities + 1, SUMS)
        self.untried = np.zeros(problem.cities, np.intc)
        self.pace, self.slope, self.worth, self.rate, self.promised = np.zeros((5, problem.cities))

    @property
    def work(self):
        return STEP_WORK * self.assembly.steps

    def measure(self, Population population):
        """Fills in the members' totals."""
        cdef int member
        self.population = population
        with nogil:
            for member in range(population.size):
                self.split(member, member)
        self.population = None

    def cross(self, Population population, const Py_ssize_t[:] members, const Py_ssize_t[:] donors):
        """Gives each of these members a child by its donor, if there is a fitter one."""
        cdef int k
        self.population = population
        with nogil:
            for k in range(members.shape[0]):
                if self.stop.reached():
                    break
                self.cross_pair(members[k], donors[k])
        self.population = None

    cdef void split(self, int member, int donor) noexcept nogil:
        self.cargo = &self.population.cargo[member, 0]
        self.picked = &self.population.picked[member, 0]
        self.assembly.split(&self.population.links[member, 0, 0],
                            &self.population.links[donor, 0, 0])
        self.measure_parent(member)

    cdef void cross_pair(self, int member, int donor) noexcept nogil:
        cdef Totals totals
        self.split(member, donor)
        if self.repick():
            self.measure_parent(member)
        cdef int count = self.rank_children()
        if not count or not (self.combine(count, &totals) or self.combine(1, &totals)):
            return
        memcpy(&self.population.child[member, 0, 0], &self.assembly.child[0, 0],
               2 * self.problem.cities * sizeof(int))
        self.population.totals[member], self.population.has_child[member] = totals, True

    cdef void measure_parent(self, int member) noexcept nogil:
        cdef Sums sums = Sums(0, 0, 0, 0, 0)
        cdef int place, city, size = self.assembly.size
        cdef double edge, pace
        for place in range(size):
            city = self.assembly.order[place]
            sums.profit += self.cargo[city].profit
            sums.load += self.cargo[city].weight
            self.sums[place], pace = sums, self.problem.pace(sums.load)
            edge = self.assembly.length_to[place + 1] - self.assembly.length_to[place]
            sums.time, sums.squares = sums.time + edge * pace, sums.squares + edge * pace * pace
            sums.moment, self.pace[city] = sums.moment + edge * sums.load, pace
        self.sums[size], self.parent = sums, Totals(sums.profit, sums.load, sums.time)
        self.population.totals[member] = self.parent
        self.time_price = self.population.rate + price_at(&self.population.time, sums.time)
        self.load_price = price_at(&self.population.load, sums.load)
        self.noise = 1e-12 * (sums.profit + self.time_price * sums.time)
        for place in range(size):
            city = self.assembly.order[place]
            self.slope[city] = self.problem.slowdown * (sums.squares - self.sums[place].squares)
            self.estimate(city)

    cdef bint repick(self) noexcept nogil:
        # Flips the items that pay at the prices, in some of the cities. Returns whether it did.
        cdef int place, city, item
        cdef double sign, price
        cdef bint has_changed = False
        cdef Totals totals = self.parent, flipped
        place = self.random.below(REPICK_EVERY)
        while place < self.assembly.size:
            city, place = self.assembly.order[place], place + REPICK_EVERY
            price = self.price_in(city)
            for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                if self.picked[item] == (self.problem.ratio[item] >= price):
                    continue
                sign = 1 - 2 * self.picked[item]
                flipped = added(totals, Totals(
                    sign * self.problem.profit[item], sign * self.problem.weight[item],
                    sign * self.problem.weight[item] * self.slope[city]))
                if self.gains(flipped, totals):
                    self.cargo[city].profit += sign * self.problem.profit[item]
                    self.cargo[city].weight += sign * self.problem.weight[item]
                    self.picked[item], totals, has_changed = 1 - self.picked[item], flipped, True
            self.assembly.steps += 1 + (self.problem.first_item[city + 1]
                                        - self.problem.first_item[city]) // 4
        return has_changed

    cdef inline void estimate(self, int city) noexcept nogil:
        self.rate[city] = self.time_price * self.pace[city]
        self.worth[city] = self.cargo[city].profit - self.cargo[city].weight * self.price_in(city)

    cdef inline double price_in(self, int city) noexcept nogil:
        return self.load_price + self.time_price * self.slope[city]

    cdef int rank_children(self) noexcept nogil:
        # Lists the children that beat the parent, best first. A cycle that gains at the prices may
        # move the time too far from its limit. It then takes a partner that makes up for that.
        cdef int k, other, slot, count = 0, leaders = self.list_trades()
        cdef double gain, best, loss, base = self.population.fitness(self.parent)
        cdef Totals totals
        cdef Child child
        for k in range(leaders):
            child.trades[0], child.trades[1], loss = k, NONE, self.trades[k].loss
            totals = added(self.parent, self.trades[k].change)
            best = self.population.fitness(totals) - base
            for other in range(self.trade_count if best <= self.noise else 0):
                gain = self.population.fitness(added(totals, self.trades[other].change)) - base
                if gain > best and other != k:
                    best, child.trades[1] = gain, other
                    loss = self.trades[k].loss + self.trades[other].loss
            if best > self.noise:
                child.merit, slot, count = best / max(LEAST_LOSS, loss), count, count + 1
                while slot and self.children[slot - 1].merit < child.merit:
                    self.children[slot], slot = self.children[slot - 1], slot - 1
                self.children[slot] = child
        return count

    cdef int list_trades(self) noexcept nogil:
        # Lists cycles that gain at the prices, and returns their number. After them come those that
        # lose less than the best one gains: fitness is concave, so no other could be a partner.
        cdef int k, cycle, leaders, tried = 0, left = self.assembly.cycles
        cdef double most = 0
        self.trade_count = 0
        for k in range(left):
            self.untried[k] = k
        while left and tried < CHILDREN:
            k, left = self.random.below(left), left - 1
            cycle = self.untried[k]
            self.untried[k], self.untried[left] = self.untried[left], cycle
            self.promised[cycle] = self.at_prices(self.promise(cycle))
            if self.promised[cycle] > self.noise:
                tried, most = tried + 1, max(most, self.try_cycle(cycle, self.noise))
        leaders, tried = self.trade_count, 0
        for k in range(left, self.assembly.cycles if leaders else 0):
            if tried < PARTNERS and -most < self.promised[self.untried[k]] <= self.noise:
                tried += 1
                self.try_cycle(self.untried[k], -most)
        return leaders

    cdef double try_cycle(self, int cycle, double least) noexcept nogil:
        # Lists it as a trade if its child gains more than `least` at the prices. Returns that gain.
        cdef Totals totals
        self.assembly.undo()
        self.assembly.take(cycle)
        if not self.finish(&totals):
            return -INFINITY
        totals = added(totals, Totals(-self.parent.profit, -self.parent.load, -self.parent.time))
        if self.at_prices(totals) > least:
            self.trades[self.trade_count].cycle = cycle
            self.trades[self.trade_count].change = totals
            self.trades[self.trade_count].loss = self.entropy_loss()
            self.trade_count += 1
        return self.at_prices(totals)

    cdef bint combine(self, int count, Totals* totals) noexcept nogil:
        # Builds one child from the best few whose gains add up. Returns whether it gains as
        # expected.
        cdef int k, side, trade, room = 1 + self.assembly.size // CITIES_PER_CYCLE
        cdef unsigned long long taken = 0, wanted
        cdef Totals expected = self.parent, more
        self.assembly.undo()
        for k in range(count):
            more, wanted = expected, 0
            for side in range(1 + (self.children[k].trades[1] != NONE)):
                trade = self.children[k].trades[side]
                more, wanted = added(more, self.trades[trade].change), wanted | 1ULL << trade
            if room and not taken & wanted and self.gains(more, expected):
                expected, taken, room = more, taken | wanted, room - 1
        for trade in range(TRADES):
            if taken >> trade & 1:
                self.assembly.take(self.trades[trade].cycle)
        return self.finish(totals) and self.gains(totals[0], self.parent) and (
            2 * self.population.fitness(totals[0])
            > self.population.fitness(self.parent) + self.population.fitness(expected))

    cdef inline double at_prices(self, Totals change) noexcept nogil:
        return change.profit - self.time_price * change.time - self.load_price * change.load

    cdef inline bint gains(self, Totals new, Totals old) noexcept nogil:
        return self.population.fitness(new) > self.population.fitness(old) + self.noise

    cdef Totals promise(self, int cycle) noexcept nogil:
        # Returns the change at the parent's paces, if no subtour is left. New cities get their
        # picks.
        cdef const int* cities = &self.assembly.cycle_cities[self.assembly.cycle_start[cycle]]
        cdef int size = self.assembly.cycle_start[cycle + 1] - self.assembly.cycle_start[cycle]
        cdef int k, city, other, near = 0
        cdef double sign
        cdef Totals totals = Totals(0, 0, 0)
        for k in range(size):
            near = cities[k] if self.assembly.place[cities[k]] >= 0 else near
        for k in range(size):
            city, other, sign = cities[k], cities[k + 1 if k + 1 < size else 0], 2 * (k & 1) - 1
            near = city if self.assembly.place[city] >= 0 else near
            if city != other:
                totals.time += sign * self.problem.distance(city, other) * 0.5 * (
                    self.pace[near] + self.pace[other if self.assembly.place[other] >= 0 else near])
                continue
            if sign < 0:
                self.pick(city, near)
            totals.profit -= sign * self.cargo[city].profit
            totals.load -= sign * self.cargo[city].weight
            totals.time -= sign * self.cargo[city].weight * self.slope[city]
        self.assembly.steps += size
        return totals

    cdef inline void pick(self, int city, int near) noexcept nogil:
        cdef int item
        cdef Cargo cargo = Cargo(0, 0)
        self.pace[city], self.slope[city] = self.pace[near], self.slope[near]
        cdef double price = self.price_in(city)
        for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
            self.picked[item] = self.problem.ratio[item] >= price
            cargo.profit += self.picked[item] * self.problem.profit[item]
            cargo.weight += self.picked[item] * self.problem.weight[item]
        self.cargo[city] = cargo
        self.estimate(city)
        self.assembly.steps += (self.problem.first_item[city + 1]
                                - self.problem.first_item[city]) // 4

    cdef bint finish(self, Totals* totals) noexcept nogil:
        # Completes the child, and estimates its totals.
        cdef int k, following, low, high
        cdef Leg leg
        if not self.assembly.finish(&self.worth[0], &self.rate[0]):
            return False
        totals[0] = Totals(0, 0, 0)
        for k in range(self.assembly.leg_count):
            leg, following = self.assembly.legs[k], self.assembly.city_after(k)
            totals.profit += self.cargo[leg.city].profit
            totals.load += self.cargo[leg.city].weight
            if leg.start != leg.stop:
                low, high = min(leg.start, leg.stop), max(leg.start, leg.stop)
                totals.time += self.time_along(low, high, leg.start == low, totals.load)
                totals.profit += self.sums[high - 1].profit - self.sums[low].profit
                totals.load += self.sums[high - 1].load - self.sums[low].load
            elif not self.assembly.is_way_back(leg.city, following):
                totals.time += (self.problem.distance(leg.city, following)
                                * self.problem.pace(totals.load))
        self.assembly.steps += self.assembly.leg_count
        return True

    cdef inline double time_along(self, int low, int high, bint is_forward,
                                  double load) noexcept nogil:
        # Returns the time of the parent's stretch between two places, if it begins with this load.
        cdef const Sums* first = &self.sums[low]
        cdef const Sums* last = &self.sums[high]
        cdef double speed, mean_load, time = last.time - first.time
        cdef double length = self.assembly.length_to[high] - self.assembly.length_to[low]
        if not (length > 0 and last.squares > first.squares):
            return time
        if is_forward:  # at this mean speed, the first derivative by the load is exact
            speed = time / (last.squares - first.squares)
            return time * speed / max(speed - self.problem.slowdown * (load - first.load),
                                      self.problem.min_speed)
        mean_load = (last.moment - first.moment) / length
        return (time * self.problem.speed(mean_load)
                * self.problem.pace(load + self.sums[high - 1].load - mean_load))

    cdef double entropy_loss(self) noexcept nogil:
        cdef int k, side, city
        cdef const int* old
        cdef const int* new
        cdef double loss = 0
        for k in range(self.assembly.touched_count):
            city = self.assembly.touched[k]
            old, new = &self.assembly.links[0, city, 0], &self.assembly.child[city, 0]
            # Each edge counts at its lower end, and a loop at its first side.
            for side in range(2):
                if old[side] >= city + side and old[side] != new[0] and old[side] != new[1]:
                    loss -= self.population.entropy_change(city, old[side], -1)
                if new[side] >= city + side and new[side] != old[0] and new[side] != old[1]:
                    loss -= self.population.entropy_change(city, new[side], 1)
        self.assembly.steps += self.assembly.touched_count * (1 + self.population.size // 32)
        return loss
