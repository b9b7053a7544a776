"""The move generators. Each makes one random proposal and hands what looks promising to a judge.

The acceptance threshold is drawn before the move, so that it prunes the search for one.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

cimport cython

from coco._control cimport Random
from coco.annealing._moves cimport (Exchange, Move, end_position, is_cut, shift_of, size,
                                    trace)
from coco.annealing._track cimport Judge, Track, Visit

import numpy as np

NEIGHBOURS = np.dtype([("distance", "f4", WIDTH), ("city", "i4", WIDTH)])

cdef enum:
    PATCH_DEPTH = 4  # deeper chains cost too much already to be worth a patch
    FULL_HOPE_PARTS = 8  # a move that spans one such part of the tour gets the whole hope
    DOUBT = 16  # edges / cities: how wrong the first-order gain of a relocation may be


@cython.final
cdef class Proposals:
    def __init__(self, Track track, candidates, Random random):
        cdef const int[::1] first = candidates.first, cities = candidates.cities
        cdef int city, slot
        cdef Neighbours* row
        self.track, self.random = track, random
        table = np.zeros(track.cities, NEIGHBOURS)
        table["distance"] = np.inf
        self.neighbours = table
        with nogil:
            for city in range(track.cities):
                row = &self.neighbours[city]
                for slot in range(WIDTH):
                    # The padding repeats the list, so that any slot names a neighbour.
                    row.city[slot] = cities[first[city] + slot % (first[city + 1] - first[city])]
                    if slot < first[city + 1] - first[city]:
                        row.distance[slot] = track.problem.distance(city, row.city[slot])

    cdef bint chain(self, int edge, double threshold, const Reach* reach,
                    Judge judge) noexcept nogil:
        # A random sequential exchange as in Lin-Kernighan, closed on trial at every depth.
        cdef const Visit* visits = &self.track.visits[0]
        cdef const Neighbours* row
        cdef Exchange exchange
        cdef Move move
        cdef unsigned char options[WIDTH + 1]
        cdef uint64_t bits = self.random.bits()
        cdef int cities = self.track.cities, home = 2 * edge + (bits & 1), loose = home ^ 1
        cdef int _draw, cuts, slot, option, count, position, before, after, other, end = 0
        cdef int lowest = edge, highest = edge
        cdef double pace = visits[edge].pace, gain = visits[edge].edge * pace, closed
        cdef double slack = reach.slack * self.track.mean_edge
        cdef float room, trade, best
        for cuts in range(2, reach.depth + 1):
            position = end_position(loose)
            row = &self.neighbours[visits[position].city]
            before = visits[position - 1 if position else cities - 1].city
            after = visits[position + 1 if position < cities else 1].city
            room, count = (gain - threshold) / pace + slack, 0
            for slot in range(WIDTH):
                options[count] = slot
                count += ((row.distance[slot] < room) & (row.city[slot] != before)
                          & (row.city[slot] != after))
            if not count:
                return False
            # Of a few random steps, take the one that trades the longest edge for the shortest.
            bits, best = self.random.bits(), -INFINITY
            for _draw in range(reach.draws):
                option = options[((bits >> 1 & 0xFF) * count) >> 8]
                other = self.track.end_of(row.city[option], bits & 1)
                trade = visits[other >> 1].edge - row.distance[option]
                slot, end = option if trade > best else slot, other if trade > best else end
                best, bits = max(best, trade), bits >> 9
            exchange.ends[2 * cuts - 4] = loose
            if is_cut(exchange.ends, 2 * cuts - 3, end >> 1):
                return False
            exchange.ends[2 * cuts - 3] = end
            loose = end ^ 1
            gain += (visits[end >> 1].edge * visits[end >> 1].pace
                     - row.distance[slot] * 0.5 * (pace + visits[end >> 1].pace))
            pace = visits[end >> 1].pace
            lowest, highest = min(lowest, end >> 1), max(highest, end >> 1)
            if highest - lowest < reach.least_span:
                continue
            closed = gain - self.track.gap(end_position(loose), end_position(home)) * 0.5 * (
                pace + visits[edge].pace)
            if closed + self.track.mean_edge * pace * reach.hope * min(
                    1.0, FULL_HOPE_PARTS * <double>(highest - lowest) / cities) < threshold:
                continue
            exchange.cuts = cuts
            exchange.ends[2 * cuts - 2], exchange.ends[2 * cuts - 1] = loose, home
            self.track.work += 60
            if trace(&exchange, &move):
                if judge.consider(&move, closed, threshold):
                    return True
            elif cuts <= PATCH_DEPTH:
                if self._patch(exchange, &move, closed, threshold, reach, judge):
                    return True
        return False

    cdef bint _patch(self, Exchange exchange, const Move* cycle, double gain, double threshold,
                     const Reach* reach, Judge judge) noexcept nogil:
        # The exchange split off a subtour. Join it back elsewhere, at the cheapest of a few tries.
        # This gives the double bridges, which no chain can.
        cdef const Visit* visits = &self.track.visits[0]
        cdef const Neighbours* row
        cdef Move move
        cdef uint64_t bits
        cdef int _try, index, position, end, other, best_end = -1, best_other = 0
        cdef int span = cycle.last - cycle.first + 1, subtour = span
        cdef double change, pace, promise, best = -INFINITY, best_change = 0
        for index in range(cycle.count):
            subtour -= size(&cycle.segments[index])
        if subtour > reach.most_subtour or subtour < 3:
            return False
        cdef double hope = self.track.mean_edge * self.track.mean_pace * sqrt(subtour)
        if gain + hope < threshold:
            return False
        for _try in range(min(reach.patch_tries, 2 * subtour)):
            bits = self.random.bits()
            position = position_in_subtour(cycle, ((bits >> 32) * subtour) >> 32)
            row = &self.neighbours[visits[position].city]
            end = 2 * position - (bits & 1)
            other = self.track.end_of(row.city[bits >> 2 & 7], bits >> 1 & 1)
            self.track.work += 15
            if is_in_subtour(cycle, end_position(other)):
                continue
            pace = 0.5 * (visits[end >> 1].pace + visits[other >> 1].pace)
            change = (visits[end >> 1].edge * visits[end >> 1].pace
                      + visits[other >> 1].edge * visits[other >> 1].pace
                      - pace * (self.track.gap(position, end_position(other))
                                + self.track.gap(end_position(end ^ 1), end_position(other ^ 1))))
            promise = change + hope * abs(other - end) / self.track.cities
            if promise > best and not (is_cut(exchange.ends, 2 * exchange.cuts, end >> 1)
                                       or is_cut(exchange.ends, 2 * exchange.cuts, other >> 1)):
                best, best_change, best_end, best_other = promise, change, end, other
        if best_end < 0 or gain + best + hope * span / self.track.cities < threshold:
            return False
        index = 2 * exchange.cuts
        exchange.ends[index], exchange.ends[index + 1] = best_end, best_other
        exchange.ends[index + 2], exchange.ends[index + 3] = best_end ^ 1, best_other ^ 1
        exchange.cuts += 2
        self.track.work += 100
        return trace(&exchange, &move) and judge.consider(&move, gain + best_change, threshold)

    cdef bint relocate(self, int first, double threshold, Judge judge) noexcept nogil:
        # Or-opt: move one to four cities next to a neighbour, however much longer that is, if
        # their items are worth that much more there.
        cdef const Visit* visits = &self.track.visits[0]
        cdef uint64_t bits = self.random.bits()
        cdef int k, last = first + (bits & 1) + (bits & 3 == 3) + (bits & 7 == 7)
        if first == 0 or last >= self.track.cities:
            return False
        cdef bint by_last = bits >> 3 & 1
        cdef int city = visits[last if by_last else first].city
        cdef int end = self.track.end_of(self.neighbours[city].city[bits >> 5 & 7], bits >> 4 & 1)
        cdef int edge = end >> 1
        if first - 1 <= edge <= last:
            return False
        cdef bint is_reversed = first < last and by_last != end & 1
        cdef double worth = 0, inside = 0
        for k in range(first, last + 1):
            inside += visits[k - 1].edge
            worth += (self.track.worth(visits[k].city, visits[edge].price)
                      - self.track.held_worth(visits[k].city, visits[k].price))
        cdef double gain = (
            (inside + visits[last].edge - self.track.gap(first - 1, last + 1)) * visits[first].pace
            - (self.track.gap(edge, last if is_reversed else first)
               + self.track.gap(first if is_reversed else last, edge + 1)
               + inside - visits[first - 1].edge - visits[edge].edge) * visits[edge].pace
            + worth / self.track.problem.renting_rate)
        if gain + self.track.mean_edge * visits[edge].pace * DOUBT / self.track.cities < threshold:
            return False
        cdef Move move
        shift_of(&move, first, last, is_reversed, edge)
        return judge.consider(&move, gain, threshold)


cdef inline bint is_in_subtour(const Move* cycle, int position) noexcept nogil:
    cdef int index
    cdef bint inside = cycle.first <= position <= cycle.last
    for index in range(cycle.count):
        inside &= not cycle.segments[index].first <= position <= cycle.segments[index].last
    return inside


cdef inline int position_in_subtour(const Move* cycle, int rank) noexcept nogil:
    # The rank-th position in first..last that no segment of the cycle covers.
    cdef int index, skipped, position = cycle.first + rank
    while True:
        skipped = 0
        for index in range(cycle.count):
            if cycle.segments[index].first <= position:
                skipped += size(&cycle.segments[index])
        if position == cycle.first + rank + skipped:
            return position
        position = cycle.first + rank + skipped
