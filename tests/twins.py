"""The definitions in plain Python, slow and obvious, for the kernels to be compared with.

A tour is a list from city 0, and a plan a list of truth values, both in a Problem's numbering.
"""

import itertools
import math

import numpy as np

from coco._core import Problem


class Twin:
    def __init__(self, problem):
        self.points = [tuple(point) for point in problem.instance.coordinates[problem.source_city]]
        self.profit, self.weight = list(problem.profit), list(problem.weight)
        self.city = list(problem.item_city)
        self.ratio = [
            p / w if w else math.inf for p, w in zip(self.profit, self.weight, strict=True)
        ]
        self.instance, self.items = problem.instance, range(problem.items)
        self.items_in = [[] for _ in self.points]
        for item in self.items:
            self.items_in[self.city[item]].append(item)

    def distance(self, a, b):
        (ax, ay), (bx, by) = self.points[a], self.points[b]
        exact = math.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by))
        return math.ceil(exact) if self.instance.distance_type == "CEIL_2D" else int(exact + 0.5)

    def edges(self, tour):
        return [self.distance(a, b) for a, b in zip(tour, [*tour[1:], tour[0]], strict=True)]

    def speed(self, load):
        it = self.instance
        share = load / it.capacity if it.capacity else 0
        return max(it.min_speed, it.max_speed - share * (it.max_speed - it.min_speed))

    def rate_slope(self, load):
        it = self.instance
        slowdown = (it.max_speed - it.min_speed) / it.capacity if it.capacity else 0
        return it.renting_rate * slowdown / self.speed(load) ** 2

    def loads(self, tour, plan):
        picked = (sum(self.weight[j] for j in self.items_in[city] if plan[j]) for city in tour)
        return list(itertools.accumulate(picked))

    def fits(self, plan):
        return sum(itertools.compress(self.weight, plan)) <= self.instance.capacity + 1e-9

    def gain(self, tour, plan):
        legs = zip(self.edges(tour), self.loads(tour, plan), strict=True)
        time = sum(length / self.speed(load) for length, load in legs)
        return sum(itertools.compress(self.profit, plan)) - self.instance.renting_rate * time

    def extreme_items(self, tour, plan):
        """By position: the least profitable picked item, and the most profitable one left."""

        def rank(item):
            return self.ratio[item], self.profit[item], -item

        lowest, highest = [], []
        for here in (self.items_in[city] for city in tour):
            lowest.append(min((j for j in here if plan[j]), key=rank, default=None))
            highest.append(max((j for j in here if not plan[j]), key=rank, default=None))
        return lowest, highest

    def trends(self, tour, plan):
        lowest, highest = self.extreme_items(tour, plan)
        p = [math.inf if j is None else self.ratio[j] for j in lowest]
        q = [0 if j is None else self.ratio[j] for j in highest]
        return [min(p[: k + 1]) for k in range(len(p))], [max(q[k:]) for k in range(len(q))]

    def boundary_items(self, tour, plan):
        return {
            item
            for items, curve in zip(
                self.extreme_items(tour, plan), self.trends(tour, plan), strict=True
            )
            for item, level in zip(items, curve, strict=True)
            if item is not None and self.ratio[item] == level
        }

    def reversal(self, tour, plan, first, last, pgch):
        new_tour = tour[:first] + tour[first : last + 1][::-1] + tour[last + 1 :]
        new_plan, freed = list(plan), 0
        if not pgch:
            return new_tour, new_plan
        prefix_min, postfix_max = self.trends(tour, plan)
        for k in range(first, last + 1):
            for j in reversed(self.items_in[new_tour[k]]):
                if new_plan[j] and self.ratio[j] < prefix_min[k]:
                    new_plan[j], freed = False, freed + self.weight[j]
        for k in range(last, first - 1, -1):
            for j in self.items_in[new_tour[k]]:
                if not new_plan[j] and self.ratio[j] > postfix_max[k] and self.weight[j] <= freed:
                    new_plan[j], freed = True, freed - self.weight[j]
        return new_tour, new_plan

    def improving_flips(self, tour, plan, groups):
        """Those groups of items whose joint flip is feasible and gains."""
        needed = self.gain(tour, plan) + 1e-6
        plans = ((group, flipped(plan, *group)) for group in groups)
        return [group for group, new in plans if self.fits(new) and self.gain(tour, new) > needed]

    def best_gain_on(self, tour):
        plans = itertools.product([False, True], repeat=len(self.items))
        return max(self.gain(tour, plan) for plan in plans if self.fits(plan))

    def distance_left(self, tour, item):
        return sum(self.edges(tour)[tour.index(self.city[item]) :])

    def pack_in_order(self, tour, order):
        is_few = len(order) < 200
        stride = 1 if is_few else len(order) // 100
        plan, done = [False] * len(order), 0
        while (
            done < len(order)
            and sum(itertools.compress(self.weight, plan)) < self.instance.capacity
        ):
            trial = list(plan)
            for item in order[done : done + stride]:
                trial[item] = self.fits(flipped(trial, item))
            if self.gain(tour, trial) >= self.gain(tour, plan):
                plan, done = trial, done + stride
            elif is_few:
                done += 1
            elif (stride := math.ceil(stride / 2)) < 2:
                break
        return plan

    def insertion(self, tour):
        rate, length = self.instance.renting_rate, sum(self.edges(tour))

        def added_time(item, load):
            return 1 / self.speed(load + self.weight[item]) - 1 / self.speed(load)

        def priority(item):
            best_case = self.distance_left(tour, item) * added_time(item, 0)
            return (self.profit[item] - rate * best_case) / self.weight[item]

        plan, load = [False] * len(self.items), 0
        for item in sorted(self.items, key=priority, reverse=True):
            if load + self.weight[item] > self.instance.capacity:
                continue
            left, steps = self.distance_left(tour, item), 400
            places = (length - left * (step + 0.5) / steps for step in range(steps))
            expected = left / steps * sum(added_time(item, load * s / length) for s in places)
            if self.profit[item] > rate * min(left * added_time(item, load), expected):
                plan[item], load = True, load + self.weight[item]
        return plan

    def shoot(self, tour, price):
        """The plan that a first price leads to, or None if it is too low."""
        plan, load = [False] * len(self.items), 0
        for city, length in zip(tour, self.edges(tour), strict=True):
            for item in self.items_in[city]:
                plan[item] = self.ratio[item] > price
                load += plan[item] * self.weight[item]
            price -= length * self.rate_slope(load)
        return plan if price >= 0 and self.fits(plan) else None


def flipped(plan, *items):
    return [picked != (item in items) for item, picked in enumerate(plan)]


def rearranged(tour, segments):
    first, last = min(s[0] for s in segments), max(s[1] for s in segments)
    middle = [city for a, b, back in segments for city in tour[a : b + 1][:: -1 if back else 1]]
    return tour[:first] + middle + tour[last + 1 :]


def edge_set(tour):
    return {frozenset(pair) for pair in zip(tour, [*tour[1:], tour[0]], strict=True)}


def assert_consistent(linked, twin):
    """The incremental state equals one rebuilt from scratch. Returns the tour."""
    visits, tour = linked.snapshot()[0], [0]
    for _ in visits:
        tour.append(int(visits["link"][tour[-1], 0]))
    assert tour.pop() == 0 and sorted(tour) == list(range(len(visits)))
    assert visits["link"][tour, 1].tolist() == [tour[-1], *tour[:-1]]
    assert visits["edge"][tour, 0].tolist() == twin.edges(tour)
    assert np.roll(visits["edge"][tour, 1], -1).tolist() == twin.edges(tour)
    assert (np.diff(visits["key"][tour]) > 0).all()
    return tour


def exchanged(edges, old, new):
    """The edges after a move from one tour to another, if it is possible and gives a tour."""
    removed, added = edge_set(old) - edge_set(new), edge_set(new) - edge_set(old)
    result, reached = (edges - removed) | added, {0}
    for _ in old:
        reached |= {city for edge in result if reached & edge for city in edge}
    return result if removed <= edges and len(reached) == len(result) == len(old) else None


def groups(tour, donor):
    """The cities of each connected part of the edges that only one of the tours has."""
    parts = []
    for edge in edge_set(tour) ^ edge_set(donor):
        touched = [part for part in parts if part & edge]
        parts = [part for part in parts if part not in touched] + [edge.union(*touched)]
    return set(parts)


def merged(tour, donor, windows, value):
    """The tour with the donor's order in each window where that gains."""
    for window in windows:
        trial = list(tour)
        trial[window] = donor[window]
        tour = max(tour, trial, key=value)
    return tour


def brute_force(instance, tour):
    """All plans at once, straight from the objective."""
    plans = np.array(list(itertools.product([0, 1], repeat=len(instance.profits))))
    plans = plans[plans @ instance.weights <= instance.capacity + 1e-9]
    on_board = np.argsort(tour)[instance.item_cities][:, None] <= np.arange(len(tour))
    fullness = (plans * instance.weights) @ on_board / (instance.capacity or 1)
    speeds = instance.max_speed - fullness * (instance.max_speed - instance.min_speed)
    times = (Twin(Problem(instance)).edges(list(tour)) / speeds).sum(axis=1)
    return (plans @ instance.profits - instance.renting_rate * times).max()
