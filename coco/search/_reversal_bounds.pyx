"""Upper bounds on PGCH and 2-OPT reversals, in time proportional to the length / 32.

Reversing first..last sends position i to s - i, where s = first + last is the *mirror sum*.
Whether PGCH drops or offers an item depends on s alone, and changes at most twice as s grows,
because both trend curves fall. So one sweep over s keeps the kept and the offered cargo of every
position, and of every block of positions, up to date with O(items) work in all.

The bound has the exact profit, and charges each block at its mean load, which by Jensen's
inequality is at most its rent. The tangent bounds the rent after the segment, and the best ratio
on offer bounds what still fits after the first city that does not fit whole.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

cimport cython

import numpy as np

cdef enum:
    BLOCK = 32  # positions: larger blocks mean fewer steps, but looser bounds and longer ends

CARGO = np.dtype([("weight", "f8"), ("profit", "f8"), ("moment", "f8")], align=True)
STOCK = np.dtype([("kept", CARGO), ("offered", CARGO)], align=True)
EVENT = np.dtype([("item", "i4"), ("next", "i4"), ("kept", "i1"), ("offered", "i1")], align=True)
PIECE = np.dtype([("first", "i4"), ("last", "i4"), ("cargo", CARGO)], align=True)


cdef inline void add(Cargo* total, const Cargo* part, double times) noexcept nogil:
    total.weight += times * part.weight
    total.profit += times * part.profit
    total.moment += times * part.moment


cdef inline bint starts_block(int position, int last) noexcept nogil:
    return position % BLOCK == 0 and position + BLOCK <= last + 1


@cython.final
cdef class ReversalBounds:
    def __init__(self, Route route, Trends trends, bint repack):
        cities, items = route.problem.cities, route.problem.items
        self.route, self.trends, self.repack = route, trends, repack
        self.by_ratio = np.argsort(-np.asarray(route.problem.ratio)).astype(np.intc)
        self.distance_to, self.rent_to, self.slope_to = np.zeros((3, cities + 1))
        self.stock = np.zeros(cities, STOCK)
        self.block_stock = np.zeros(cities // BLOCK + 1, STOCK)
        self.events = np.zeros(2 * items, EVENT)
        self.first_event = np.zeros(2 * cities, np.intc)
        self.pieces = np.zeros(cities // BLOCK + 3 * BLOCK, PIECE)

    cdef void prepare(self) noexcept nogil:
        cdef int k, rank, item, position, cities = self.route.problem.cities
        cdef int keep_from = 0, offer_from = 0
        cdef double pace, length, ratio
        for k in range(cities):
            pace, length = self.route.problem.pace(self.route.load[k]), self.route.edge_length[k]
            self.distance_to[k + 1] = self.distance_to[k] + length
            self.rent_to[k + 1] = self.rent_to[k] + length * pace * self.route.problem.renting_rate
            self.slope_to[k + 1] = self.slope_to[k] + length * self.route.problem.rate_slope(pace)
        memset(&self.stock[0], 0, cities * sizeof(Stock))
        memset(&self.block_stock[0], 0, self.block_stock.shape[0] * sizeof(Stock))
        self.first_event[:] = -1
        self.event_count = 0

        for rank in range(self.route.problem.items):
            item = self.by_ratio[rank]
            ratio = self.route.problem.ratio[item]
            # The first new positions at which this item is kept, and at which it is on offer.
            while self.repack and keep_from < cities and ratio < self.trends.prefix_min[keep_from]:
                keep_from += 1
            while offer_from < cities and ratio <= self.trends.postfix_max[offer_from]:
                offer_from += 1
            if not self.route.picked[item] and (offer_from == cities or not self.repack):
                continue
            position = self.route.position[self.route.problem.item_city[item]]
            if not self.route.picked[item]:
                self._schedule(item, position, offer_from, 0, 1)
            elif offer_from < keep_from:
                self._schedule(item, position, offer_from, 0, 1)
                self._schedule(item, position, keep_from, 1, -1)
            else:
                self._schedule(item, position, keep_from, 1, 0)

    cdef inline void _schedule(self, int item, int position, int index, int kept,
                               int offered) noexcept nogil:
        if index == 0:
            self._restock(item, position, kept, offered)
        elif index < self.route.problem.cities:
            self.events[self.event_count] = Event(
                item, self.first_event[position + index], kept, offered)
            self.first_event[position + index] = self.event_count
            self.event_count += 1

    cdef inline void _restock(self, int item, int position, int kept, int offered) noexcept nogil:
        cdef Cargo cargo
        cargo.weight = self.route.problem.weight[item]
        cargo.profit = self.route.problem.profit[item]
        cargo.moment = cargo.weight * self.distance_to[position]
        add(&self.stock[position].kept, &cargo, kept)
        add(&self.stock[position].offered, &cargo, offered)
        add(&self.block_stock[position // BLOCK].kept, &cargo, kept)
        add(&self.block_stock[position // BLOCK].offered, &cargo, offered)

    cdef void advance(self, int mirror_sum) noexcept nogil:
        cdef int index = self.first_event[mirror_sum]
        cdef Event event
        while index >= 0:
            event = self.events[index]
            self._restock(event.item, self.route.position[self.route.problem.item_city[event.item]],
                          event.kept, event.offered)
            index = event.next

    cdef double bound(self, int first, int last) noexcept nogil:
        # Returns an upper bound on the profit in first..last after the reversal, minus all change
        # of rent. The caller subtracts the profit that the segment holds now.
        cdef double budget = self.route.load[last] - self.route.load[first - 1]
        cdef int k = first, count = 0
        while k <= last:
            if starts_block(k, last):
                budget -= self.block_stock[k // BLOCK].kept.weight
                k += BLOCK
            else:
                budget -= self.stock[k].kept.weight
                k += 1

        # PGCH picks up from the new end of the segment, which is its old start.
        cdef bint picking = True
        cdef const Stock* stock
        cdef Piece* piece
        cdef double value = 0
        cdef double best_on_offer = max(self.trends.postfix_max[first],
                                        self.trends.prefix_min[first])
        k = first
        while k <= last:
            piece = &self.pieces[count]
            piece.first = piece.last = k
            stock = &self.block_stock[k // BLOCK]
            if starts_block(k, last) and not (picking and stock.offered.weight > budget):
                piece.last = k + BLOCK - 1
            else:
                stock = &self.stock[k]
                if picking and stock.offered.weight > budget:
                    picking = False
                    if budget > 0:
                        value += budget * best_on_offer
                    elif self.trends.postfix_max[first] == INFINITY:  # a weightless item still fits
                        return INFINITY
            piece.cargo = stock.kept
            if picking:
                add(&piece.cargo, &stock.offered, 1)
                budget -= stock.offered.weight
            value += piece.cargo.profit
            count += 1
            k = piece.last + 1

        cdef double length, carried, load = self.route.load[first - 1]
        value -= self.route.problem.rate(load) * self.route.problem.distance(
            self.route.tour[first - 1], self.route.tour[last])
        for k in range(count - 1, -1, -1):
            piece = &self.pieces[k]
            # The piece is walked backwards, and on over the edge that used to lead into it.
            if k:
                length = self.distance_to[piece.last] - self.distance_to[piece.first - 1]
            else:
                length = self.distance_to[piece.last] - self.distance_to[first]
            if length > 0:
                carried = piece.cargo.moment - piece.cargo.weight * (
                    self.distance_to[piece.last] - length)
                value -= length * self.route.problem.rate(load + carried / length)
            load += piece.cargo.weight
        value -= self.route.problem.rate(load) * self.route.problem.distance(
            self.route.tour[first], self.route.tour[last + 1])
        value += self.rent_to[last + 1] - self.rent_to[first - 1]
        return value - (load - self.route.load[last]) * (
            self.slope_to[self.route.problem.cities] - self.slope_to[last + 1])
