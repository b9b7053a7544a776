"""Lets the tour follow a fixed plan: a descent by 2-opt and Or-opt on the true travel time.

Pace is convex in the load. So a piece that carries another load takes at least what the tangent
says, and a reversed piece at least what its mean load would take (Jensen's inequality). Prefix sums
give both bounds at once, and only a move that passes them is walked. It tries only the cities
near a change, so that a kick costs far less than a sweep.
"""

cimport cython

import numpy as np

TOTALS = np.dtype([("time", "f8"), ("slope", "f8"), ("distance", "f8"), ("moment", "f8")])

cdef double LEAST_SAVING = 1e-10  # of the tour's time: less may be rounding, and could cycle


@cython.final
cdef class TourDescent:
    def __init__(self, Route route, candidates, int most_neighbours=8, int longest_shift=3):
        cities = route.problem.cities
        self.most_neighbours, self.longest_shift = most_neighbours, longest_shift
        self.route, self.totals = route, np.zeros(cities + 1, TOTALS)
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.draft, self.waiting = np.zeros((2, cities + 1), np.intc)
        self.is_waiting = np.zeros(cities, np.uint8)

    def improve(self, Stop stop):
        """Makes moves until no city has one."""
        cdef int city, made = 1
        with nogil:
            self.measure()
            while made:  # a move changes loads, which bears on moves everywhere
                for city in range(self.route.problem.cities):
                    self.wake(city)
                made = self.descend(stop)

    def assess(self, early, late):
        """Returns the bound on the time that a move saves, and that time itself."""
        cdef Piece one = Piece(early[0], early[1], early[2]), two = Piece(late[0], late[1], late[2])
        self.measure()
        return self._saving(one, two, False), self._saving(one, two, True)

    cdef void measure(self) noexcept nogil:
        cdef Totals sums = Totals(0, 0, 0, 0)
        cdef double pace, length
        cdef int k
        for k in range(self.route.problem.cities):
            pace, length = self.route.problem.pace(self.route.load[k]), self.route.edge_length[k]
            sums.time += length * pace
            sums.slope += length * pace * pace * self.route.problem.slowdown
            sums.distance += length
            sums.moment += length * self.route.load[k]
            self.totals[k + 1] = sums
        self.work += 15 * self.route.problem.cities

    cdef int descend(self, Stop stop) noexcept nogil:
        # Makes moves until no waiting city has one. Returns how many, or 0 if it was stopped.
        cdef int city, made = 0
        while self.waiting_count:
            self.waiting_count -= 1
            city = self.waiting[self.waiting_count]
            self.is_waiting[city] = False
            if self._improve_at(city):
                made += 1
                if stop.reached():
                    return 0
        return made

    cdef bint _improve_at(self, int city) noexcept nogil:
        cdef int slot, there, low, high, size, cities = self.route.problem.cities
        cdef int here = self.route.position[city], first = self.first_neighbour[city]
        if city == 0:
            return self._try(Piece(1, cities - 1, True), Piece(1, 0, False))
        for slot in range(first, min(first + self.most_neighbours, self.first_neighbour[city + 1])):
            there = self.route.position[self.neighbours[slot]]
            # Each move joins the city to its neighbour. City 0 stands at both ends of the tour.
            low, high = min(here, there), max(here, there)
            if self._try(Piece(low + 1, high, True), Piece(low + 1, low, False)):
                return True
            low, high = min(here, there or cities), max(here, there or cities)
            if self._try(Piece(low, high - 1, True), Piece(low, low - 1, False)):
                return True
            for size in range(self.longest_shift):
                if (self._try_shift(here, here + size, there, False)
                        or self._try_shift(here - size, here, (there or cities) - 1, False)):
                    return True
                if size and (self._try_shift(here - size, here, there, True)
                             or self._try_shift(here, here + size, (there or cities) - 1, True)):
                    return True
        return False

    cdef inline bint _try_shift(self, int first, int last, int tail,
                                bint is_reversed) noexcept nogil:
        # Puts first .. last into the edge that leaves the position `tail`.
        if first < 1 or last >= self.route.problem.cities or first - 1 <= tail <= last:
            return False
        if tail > last:
            return self._try(Piece(last + 1, tail, False), Piece(first, last, is_reversed))
        return self._try(Piece(first, last, is_reversed), Piece(tail + 1, first - 1, False))

    cdef inline bint _try(self, Piece early, Piece late) noexcept nogil:
        cdef double least = LEAST_SAVING * self.totals[self.route.problem.cities].time
        if not (self._saving(early, late, False) > least
                and self._saving(early, late, True) > least):
            return False
        self.apply(early, late)
        return True

    cdef inline double _saving(self, Piece early, Piece late, bint is_exact) noexcept nogil:
        cdef const int* tour = &self.route.tour[0]
        cdef const double* loads = &self.route.load[0]
        cdef const Totals* totals = &self.totals[0]
        cdef const Totals* start
        cdef const Totals* end
        cdef Piece piece
        cdef int index, k, city = tour[late.first - 1]
        cdef double distance, load = loads[late.first - 1]
        cdef double saving = totals[early.last + 1].time - totals[late.first - 1].time
        for index in range(1 + (late.first <= late.last)):
            piece = late if index else early
            start, end = &totals[piece.first], &totals[piece.last]
            saving -= self.route.problem.pace(load) * self.route.problem.distance(
                city, tour[piece.last if piece.is_reversed else piece.first])
            distance = end.distance - start.distance
            if is_exact:
                for k in range(piece.first, piece.last):
                    saving -= self.route.edge_length[k] * self.route.problem.pace(
                        load + (loads[piece.last] - loads[k] if piece.is_reversed
                                else loads[k] - loads[piece.first - 1]))
            elif not piece.is_reversed:
                saving -= (end.time - start.time
                           + (load - loads[piece.first - 1]) * (end.slope - start.slope))
            elif distance > 0:
                saving -= distance * self.route.problem.pace(
                    load + loads[piece.last] - (end.moment - start.moment) / distance)
            load += loads[piece.last] - loads[piece.first - 1]
            city = tour[piece.first if piece.is_reversed else piece.last]
        self.work += 20 + 3 * is_exact * (early.last - late.first)
        return saving - self.route.problem.pace(load) * self.route.problem.distance(
            city, tour[early.last + 1])

    cdef void apply(self, Piece early, Piece late) noexcept nogil:
        # Wakes the cities at the edges that it cuts.
        cdef int* tour = &self.route.tour[0]
        cdef Piece piece
        cdef int index, k, target = late.first
        self.wake(tour[late.first - 1])
        self.wake(tour[early.last + 1])
        for index in range(1 + (late.first <= late.last)):
            piece = late if index else early
            self.wake(tour[piece.first])
            self.wake(tour[piece.last])
            for k in range(piece.last - piece.first + 1):
                self.draft[target] = tour[piece.last - k if piece.is_reversed else piece.first + k]
                target += 1
        for k in range(late.first, target):
            tour[k] = self.draft[k]
        self.route.measure_tour()
        self.route.measure_gain()
        self.measure()
