"""The move generators. Each makes one random proposal and hands what looks promising to a judge.

The acceptance threshold is drawn before the move, so that it prunes the search for one.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

cimport cython

from coco.support._control cimport Random
from coco._core cimport Problem
from coco.annealing._moves cimport Exchange, Move, Segment, is_cut, join, trace
from coco.annealing._track cimport END_KEY, Judge, Track, Visit

import numpy as np

from coco.annealing._track import aligned_zeros

NEIGHBOURS = np.dtype([("distance", "f4", WIDTH), ("city", "i4", WIDTH)])

cdef enum:
    PATCH_DEPTH = 4  # deeper chains cost too much already to be worth a patch
    FULL_HOPE_PARTS = 8  # a move that spans one such part of the tour gets the whole hope
    DOUBT = 16  # edges / cities: how wrong the first-order gain of a relocation may be

cdef union Word:
    float number
    int bits

# By a set of slots: their count, and then each of them.
cdef unsigned char SLOTS[1 << WIDTH][2 * WIDTH]
for _set in range(1 << WIDTH):
    _members = [_slot for _slot in range(WIDTH) if _set >> _slot & 1]
    for _index, _value in enumerate([len(_members), *_members]):
        SLOTS[_set][_index] = _value


def slots_both_ways(const float[::1] distances, const int[::1] cities, float room, int a, int b):
    """By this processor's code, and by the plain loop that others use."""
    return (open_slots(&distances[0], &cities[0], room, a, b),
            plain_slots(&distances[0], &cities[0], room, a, b))


def neighbour_table(Problem problem, candidates):
    """Read-only, so all threads share one."""
    cdef const int[::1] first = candidates.first, cities = candidates.cities
    cdef const double[::1] lengths = candidates.lengths
    cdef Neighbours[::1] table = aligned_zeros(problem.cities, NEIGHBOURS)
    cdef int city, slot, count
    with nogil:
        for city in range(problem.cities):
            count = first[city + 1] - first[city]
            for slot in range(WIDTH):
                # The padding repeats the list, so that any slot names a neighbour.
                table[city].city[slot] = cities[first[city] + slot % count]
                table[city].distance[slot] = (
                    lengths[first[city] + slot] if slot < count else INFINITY)
    return table


@cython.final
cdef class Proposals:
    def __init__(self, Track track, table, Random random):
        self.track, self.neighbours, self.random = track, table, random

    cdef bint chain(self, int city, double threshold, const Reach* reach,
                    Judge judge) noexcept nogil:
        # A random sequential exchange as in Lin-Kernighan, closed on trial at every depth.
        cdef const Visit* visits = &self.track.visits[0]
        cdef const Neighbours* rows = &self.neighbours[0]
        cdef const unsigned short* region_of = &judge.region_of[0]
        cdef const Neighbours* row
        cdef const unsigned char* options
        cdef Exchange exchange
        cdef Move move
        cdef uint64_t bits = self.random.bits()
        cdef int _draw, cut, end, option, other, choice, key, side = bits & 1, slot = 0
        cdef int start = city, region = judge.region
        city = visits[start].link[side]
        if region_of[city] != region:
            return False
        cdef int home = self.track.cut(&exchange, 0, start, side), loose = home ^ 1
        cdef int lowest = exchange.keys[0], highest = lowest
        cdef int least_width = reach.least_span * self.track.spacing
        cdef float pace = visits[exchange.cities[0]].pace, first_pace = pace, last_pace
        cdef float gain = visits[start].edge[side] * pace, needed = threshold, closed, trade, best
        cdef float slack = reach.slack * self.track.mean_edge
        cdef float hope = reach.hope * self.track.mean_edge
        for cut in range(1, reach.depth):
            row = &rows[city]
            options = SLOTS[open_slots(row.distance, row.city, (gain - needed) / pace + slack,
                                       visits[city].link[0], visits[city].link[1])]
            if not options[0]:
                return False
            # Of a few random steps, take the one that trades the longest edge for the shortest.
            # The step rides in the low bits of its trade, so that choosing needs no branch.
            bits, best = self.random.bits(), -INFINITY
            for _draw in range(reach.draws):
                option = options[1 + (((bits >> 1 & 0xFF) * options[0]) >> 8)]
                other = row.city[option]
                if region_of[other] != region:
                    return False
                trade = visits[other].edge[bits & 1] - row.distance[option]
                best, bits = max(best, tagged(trade, 2 * option + (bits & 1))), bits >> 9
            choice = tag_of(best)
            slot, side = choice >> 1, choice & 1
            other = row.city[slot]
            city = visits[other].link[side]
            if region_of[city] != region:
                return False
            end = self.track.cut(&exchange, cut, other, side)
            key = exchange.keys[cut]
            if is_cut(&exchange, cut, key):
                return False
            join(&exchange, loose, end)
            loose, last_pace, pace = end ^ 1, pace, visits[exchange.cities[2 * cut]].pace
            gain += (visits[other].edge[side] * pace
                     - row.distance[slot] * <float>0.5 * (last_pace + pace))
            lowest, highest = min(lowest, key), max(highest, key)
            closed = gain - self.track.problem.rough_distance(city, start) * <float>0.5 * (
                pace + first_pace)
            if (highest - lowest < least_width) | (closed + hope * pace * min(
                    <float>1, (highest - lowest) * <float>(<double>FULL_HOPE_PARTS / END_KEY))
                    < needed):
                continue
            exchange.cuts = cut + 1
            join(&exchange, loose, home)
            judge.work += 60
            if trace(&exchange, &move):
                if judge.consider(&move, closed, threshold):
                    return True
            elif cut < PATCH_DEPTH:
                if self._patch(&exchange, &move, closed, threshold, reach, judge):
                    return True
        return False

    cdef bint _patch(self, Exchange* exchange, const Move* cycle, double gain, double threshold,
                     const Reach* reach, Judge judge) noexcept nogil:
        # The exchange split off a subtour. Join it back elsewhere, at the cheapest of a few tries.
        # This gives the double bridges, which no chain can.
        cdef const Visit* visits = &self.track.visits[0]
        cdef const unsigned short* region_of = &judge.region_of[0]
        cdef const Segment* loose = &cycle.segments[cycle.count]
        cdef Move move
        cdef uint64_t bits
        cdef int _try, index, city, other, side, other_side, mate, other_mate, key, other_key
        cdef int cuts = exchange.cuts, loose_count = cuts - 1 - cycle.count, width = 0
        cdef int best_end = -1, best_other = 0
        cdef double change, pace, other_pace, promise, best = -INFINITY, best_change = 0
        for index in range(loose_count):
            width += loose[index].width
        cdef double subtour = width * self.track.per_key
        if subtour > reach.most_subtour or subtour < 2.5:
            return False
        cdef double hope = self.track.mean_edge * self.track.mean_pace * sqrt(subtour)
        if gain + hope < threshold:
            return False
        for _try in range(min(reach.patch_tries, <int>(2 * subtour))):
            judge.work += 15
            # The city that had this key at load() has usually not gone far.
            bits, index = self.random.bits(), 0
            key = ((bits >> 32) * width) >> 32
            while key >= loose[index].width:
                key, index = key - loose[index].width, index + 1
            city = self.track.order[min(self.track.cities - 1,
                                        <int>((loose[index].key + key) * self.track.per_key) + 1)]
            other = self.neighbours[city].city[bits >> 2 & 7]
            if region_of[city] != judge.region or region_of[other] != judge.region:
                continue
            if (has_key(loose, loose_count, visits[other].key)
                    | (not has_key(loose, loose_count, visits[city].key))):
                continue
            side, other_side = bits & 1, bits >> 1 & 1
            mate, other_mate = visits[city].link[side], visits[other].link[other_side]
            if region_of[mate] != judge.region or region_of[other_mate] != judge.region:
                continue
            key = visits[mate if side else city].key
            other_key = visits[other_mate if other_side else other].key
            pace = visits[mate if side else city].pace
            other_pace = visits[other_mate if other_side else other].pace
            change = (visits[city].edge[side] * pace + visits[other].edge[other_side] * other_pace
                      - 0.5 * (pace + other_pace) * (
                          self.track.problem.rough_distance(city, other)
                          + self.track.problem.rough_distance(mate, other_mate)))
            promise = change + 2 * hope * abs(other_key - key) / END_KEY
            if promise > best and not (is_cut(exchange, cuts, key)
                                       or is_cut(exchange, cuts, other_key)):
                best, best_change = promise, change
                best_end, best_other = 2 * city + side, 2 * other + other_side
        if best_end < 0 or gain + best + hope * cycle.width / END_KEY < threshold:
            return False
        best_end = self.track.cut(exchange, cuts, best_end >> 1, best_end & 1)
        best_other = self.track.cut(exchange, cuts + 1, best_other >> 1, best_other & 1)
        join(exchange, best_end, best_other)
        join(exchange, best_end ^ 1, best_other ^ 1)
        exchange.cuts += 2
        judge.work += 100
        return trace(exchange, &move) and judge.consider(&move, gain + best_change, threshold)

    cdef bint relocate(self, int first, double threshold, Judge judge) noexcept nogil:
        # Or-opt: move one to four cities next to a neighbour, however much longer that is, if
        # their items are worth that much more there.
        cdef const Visit* visits = &self.track.visits[0]
        cdef const unsigned short* region_of = &judge.region_of[0]
        cdef uint64_t bits = self.random.bits()
        cdef int _more, last = first, before = visits[first].link[1], after = visits[first].link[0]
        cdef double inside = 0
        for _more in range(<int>((bits & 1) + (bits & 3 == 3) + (bits & 7 == 7))):
            if not after or region_of[after] != judge.region:
                return False
            inside, last, after = inside + visits[last].edge[0], after, visits[after].link[0]
        cdef bint by_last = bits >> 3 & 1
        cdef int side = bits >> 4 & 1
        cdef int target = self.neighbours[last if by_last else first].city[bits >> 5 & 7]
        if (not first or region_of[before] != judge.region or region_of[after] != judge.region
                or region_of[target] != judge.region
                or region_of[visits[target].link[side]] != judge.region):
            return False
        cdef int tail = visits[target].link[1] if side else target, head = visits[tail].link[0]
        if visits[before].key <= visits[tail].key <= visits[last].key:
            return False
        cdef bint is_reversed = first != last and by_last != side
        cdef int city = first
        cdef double worth = 0
        while city != after:
            worth += self.track.worth(city, visits[tail].price) - visits[city].worth
            city = visits[city].link[0]
        cdef double gain = (
            (visits[first].edge[1] + inside + visits[last].edge[0]
             - self.track.problem.rough_distance(before, after)) * visits[first].pace
            - (self.track.problem.rough_distance(tail, last if is_reversed else first)
               + self.track.problem.rough_distance(first if is_reversed else last, head)
               + inside - visits[tail].edge[0]) * visits[tail].pace
            + worth / self.track.problem.renting_rate)
        if gain + self.track.mean_edge * visits[tail].pace * DOUBT / self.track.cities < threshold:
            return False
        cdef Exchange exchange
        cdef Move move
        shift(self.track, &exchange, first, last, is_reversed, tail)
        return trace(&exchange, &move) and judge.consider(&move, gain, threshold)


cdef inline float tagged(float number, int tag) noexcept nogil:
    cdef Word word
    word.number = number
    word.bits = word.bits & ~(2 * WIDTH - 1) | tag
    return word.number


cdef inline int tag_of(float number) noexcept nogil:
    cdef Word word
    word.number = number
    return word.bits & (2 * WIDTH - 1)


cdef inline bint has_key(const Segment* segments, int count, int key) noexcept nogil:
    cdef int index
    cdef bint found = False
    for index in range(count):
        found |= <unsigned int>(key - segments[index].key - 1) < <unsigned int>segments[index].width
    return found
