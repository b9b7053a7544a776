"""The tour as the annealer sees it: 16 bytes a position, so that moving a stretch is a memmove."""

from libc.string cimport memcpy, memmove

cimport cython

from coco._core cimport Problem, Route
from coco.annealing._moves cimport MAX_CUTS, Move, Segment, departure, entry, size

import numpy as np

VISIT = np.dtype([("city", "i4"), ("edge", "f4"), ("pace", "f4"), ("price", "f4")])
PICK = np.dtype([("weight", "f4"), ("profit", "f4")])
RACK = np.dtype([("weight", "f4", LANES), ("profit", "f4", LANES)])


@cython.final
cdef class Track:
    def __init__(self, Problem problem):
        self.problem, self.cities = problem, problem.cities
        self.visits, self.draft = np.zeros((2, problem.cities + 1), VISIT)
        self.position = np.zeros(problem.cities, np.intc)
        self.picks = np.zeros(problem.cities, PICK)
        first_item, city = np.asarray(problem.first_item), np.asarray(problem.item_city)
        first_rack = np.append(0, np.cumsum((np.diff(first_item) + LANES - 1) // LANES))
        rack, lane = np.divmod(np.arange(problem.items) - first_item[city], LANES)
        racks = np.zeros(first_rack[problem.cities], RACK)
        racks["weight"][first_rack[city] + rack, lane] = problem.weight
        racks["profit"][first_rack[city] + rack, lane] = problem.profit
        self.racks, self.first_rack = racks, first_rack.astype(np.intc)

    def take(self, Route route, const double[::1] prices):
        self.load(route, &prices[0])

    def snapshot(self):
        """Copies of the visits, the positions and the picks."""
        return np.array(self.visits), np.array(self.position), np.array(self.picks)

    cdef void load(self, Route route, const double* prices) noexcept nogil:
        cdef int k, city, item
        cdef double profit, pace = 1, length = 0, time = 0
        for k in range(self.cities):
            pace = self.problem.pace(route.load[k])
            self.visits[k] = Visit(route.tour[k], route.edge_length[k], pace, prices[k])
            length += route.edge_length[k]
            time += route.edge_length[k] * pace
        self.visits[self.cities] = self.visits[self.cities - 1]
        self.visits[self.cities].city = 0
        self.visits[self.cities].price -= (
            route.edge_length[self.cities - 1] * self.problem.rate_slope(pace))
        for city in range(self.cities):
            profit = 0
            for item in range(self.problem.first_item[city], self.problem.first_item[city + 1]):
                profit += route.picked[item] * self.problem.profit[item]
            self.picks[city] = Pick(route.city_weight[city], profit)
            self.position[city] = route.position[city]
        self.mean_edge = length / self.cities
        self.mean_pace = time / length if length else pace

    cdef void store(self, Route route) noexcept nogil:
        # The tour only. The caller repacks the route.
        cdef int k
        for k in range(self.cities):
            route.tour[k] = self.visits[k].city
        route.measure_tour()

    cdef void rearrange(self, const Move* move) noexcept nogil:
        # Segments that stay carry their paces and prices along. The others get those that their
        # new positions had, for the caller to overwrite.
        cdef Visit* visits = &self.visits[0]
        cdef Visit* draft = &self.draft[0]
        cdef const Segment* segment
        cdef int target[MAX_CUTS]
        cdef float joint[MAX_CUTS + 1]
        cdef int index, k, source, start = move.first, previous = move.first - 1
        for index in range(move.count):
            segment = &move.segments[index]
            joint[index] = self.gap(previous, entry(segment))
            previous, target[index] = departure(segment), start
            if not segment.stays:
                for k in range(size(segment)):
                    source = segment.last - k if segment.is_reversed else segment.first + k
                    draft[start + k] = visits[start + k]
                    draft[start + k].city = visits[source].city
                    draft[start + k].edge = visits[source - segment.is_reversed].edge
            start += size(segment)
        joint[move.count] = self.gap(previous, move.last + 1)

        # In this order, no segment lands on one that has yet to move.
        for index in range(move.count):
            segment = &move.segments[index]
            if segment.stays and target[index] < segment.first:
                memmove(&visits[target[index]], &visits[segment.first],
                        size(segment) * sizeof(Visit))
        for index in range(move.count - 1, -1, -1):
            segment = &move.segments[index]
            if segment.stays and target[index] > segment.first:
                memmove(&visits[target[index]], &visits[segment.first],
                        size(segment) * sizeof(Visit))
        for index in range(move.count):
            segment = &move.segments[index]
            if not segment.stays:
                memcpy(&visits[target[index]], &draft[target[index]], size(segment) * sizeof(Visit))
            visits[target[index] - 1].edge = joint[index]
        visits[move.last].edge = joint[move.count]
        cdef int* position = &self.position[0]
        for k in range(move.first, move.last + 1):
            position[visits[k].city] = k
        self.work += 60 + move.last - move.first


cdef class Judge:
    cdef bint consider(self, Move* move, double edge_gain, double threshold) noexcept nogil:
        # Apply the move if it gains more than `threshold`, and say so. `edge_gain` is a rough
        # figure for the cut and the new edges alone.
        return False
