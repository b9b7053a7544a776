"""The inner loops of PackIterative and Insertion: fill the knapsack from a sorted item list."""

from libc.math cimport log1p

from coco._core cimport Problem, Route

import numpy as np

cdef enum:
    CHECKPOINTS = 100   # PackIterative first evaluates after every items / 100 items
    FEW_ITEMS = 200     # below this, after every item


def pack_in_order(Route route, const Py_ssize_t[::1] order, bint keep=False):
    """Does PackIterative's Pack.

    It adds what fits, and goes back with a shorter stride when the gain falls.

    With `keep`, it adds to the route's plan, and `order` lists items that are not in it.
    """
    cdef Problem problem = route.problem
    cdef int count = order.shape[0], stride = 1 if count < FEW_ITEMS else count // CHECKPOINTS
    cdef int rank, item, end, checkpoint = 0
    cdef double best, load, checkpoint_load
    cdef bint added
    with nogil:
        if not keep:
            route.picked[:] = 0
            route.measure_plan()
        best, checkpoint_load = route.gain, route.load[problem.cities - 1]
        while checkpoint < count and checkpoint_load < problem.capacity:
            end = min(checkpoint + stride, count)
            load, added = checkpoint_load, False
            for rank in range(checkpoint, end):
                item = order[rank]
                if load + problem.weight[item] <= problem.load_limit:
                    load += problem.weight[item]
                    toggle(route, item, 1)
                    added = True
            if added:
                route.measure_gain()
            if not added or route.gain >= best:
                best, checkpoint, checkpoint_load = max(best, route.gain), end, load
                continue
            for rank in range(checkpoint, end):
                if route.picked[order[rank]]:
                    toggle(route, order[rank], -1)
            route.gain = best
            if count < FEW_ITEMS:
                checkpoint = end
            elif stride <= 2:
                break
            stride = (stride + 1) // 2
        route.measure_plan()


cdef inline void toggle(Route route, int item, int sign) noexcept nogil:
    route.picked[item] = sign > 0
    route.city_weight[route.problem.item_city[item]] += sign * route.problem.weight[item]
    route.profit += sign * route.problem.profit[item]


def insert_in_order(Route route, const Py_ssize_t[::1] order, const double[::1] distance_left):
    """Does Insertion: it takes an item that pays in the worst case, or else in the expected one."""
    cdef Problem problem = route.problem
    cdef double weight, distance, added_time, load = 0, length = np.sum(route.edge_length)
    cdef int rank, item
    with nogil:
        route.picked[:] = 0
        for rank in range(problem.items):
            item = order[rank]
            weight, distance = problem.weight[item], distance_left[item]
            if load + weight > problem.load_limit:
                continue
            added_time = distance * (problem.pace(load + weight) - problem.pace(load))
            if problem.profit[item] <= problem.renting_rate * added_time and load > 0:
                added_time = expected_time(problem, weight, distance, load, length)
            if problem.profit[item] > problem.renting_rate * added_time:
                route.picked[item] = True
                load += weight
        route.measure_plan()


cdef inline double expected_time(Problem problem, double weight, double distance, double load,
                                 double length) noexcept nogil:
    # Returns the time that `weight` adds over the last `distance`, if the load rises evenly to
    # `load`.
    cdef double speed_per_distance = problem.slowdown * load / length
    cdef double speed_lost = speed_per_distance * distance
    return (log1p(speed_lost * problem.pace(load + weight))
            - log1p(speed_lost * problem.pace(load))) / speed_per_distance
