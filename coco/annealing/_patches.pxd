# An exchange that splits off a subtour is patched: the subtour is joined back elsewhere, at the
# cheapest of a few random places. This gives the double bridges, which no chain can.

from libc.math cimport INFINITY, sqrtf
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from coco.support._control cimport Random
from coco.annealing._moves cimport Exchange, Move, Segment, is_cut, join, trace
from coco.annealing._neighbours cimport Neighbours
from coco.annealing._linked_tour cimport END_KEY, Judge, LinkedTour, Visit

cdef enum:
    MOST_TRIES = 16

cdef struct Seam:       # an end in the subtour and one beside it, as 2 * city + side
    int inner, outer


cdef inline bint patch(LinkedTour linked, const Neighbours* rows, Random random, Exchange* exchange,
                       const Move* cycle, float gain, float threshold, int tries,
                       Judge judge) noexcept nogil:
    cdef const Visit* visits = &linked.visits[0]
    cdef const unsigned short* region_of = &judge.region_of[0]
    cdef const Segment* loose = &cycle.segments[cycle.count]
    cdef const Visit* tail
    cdef const Visit* other_tail
    cdef Seam seams[MOST_TRIES]
    cdef Seam best_seam = Seam(-1, -1)
    cdef Move move
    cdef uint64_t bits
    cdef int _try, index, city, other, side, other_side, mate, other_mate, key, found = 0
    cdef int cuts = exchange.cuts, pieces = cuts - 1 - cycle.count, width = 0, passed
    cdef float change, promise, best = -INFINITY, best_change = 0
    for index in range(pieces):
        width += loose[index].width
    cdef float subtour = width * linked.per_key
    cdef float allowance = linked.mean_edge * linked.mean_pace * sqrtf(subtour)
    tries = min(tries, <int>(2 * subtour))
    judge.work += 15 * tries
    for _try in range(tries):
        bits = random.bits()
        passed = ((bits >> 32) * width) >> 32
        key = loose[0].key + passed
        for index in range(1, pieces):
            passed -= loose[index - 1].width
            key += loose[index].key + passed - key & ~(passed >> 31)
        # The city that had this key at load() has usually not gone far.
        city = linked.order[min(linked.cities - 1, <int>(key * linked.per_key) + 1)]
        other = rows[city].city[bits >> 2 & 7]
        if (region_of[city] == judge.region) & (region_of[other] == judge.region):
            seams[found] = Seam(2 * city + (bits & 1), 2 * other + (bits >> 1 & 1))
            found += has_key(loose, pieces, visits[city].key) > has_key(loose, pieces,
                                                                        visits[other].key)
    for index in range(found):
        city, side = seams[index].inner >> 1, seams[index].inner & 1
        other, other_side = seams[index].outer >> 1, seams[index].outer & 1
        mate, other_mate = visits[city].link[side], visits[other].link[other_side]
        if (region_of[mate] != judge.region) | (region_of[other_mate] != judge.region):
            continue
        tail = &visits[city + (mate - city & -side)]
        other_tail = &visits[other + (other_mate - other & -other_side)]
        change = (visits[city].edge[side] * tail.pace
                  + visits[other].edge[other_side] * other_tail.pace
                  - <float>0.5 * (tail.pace + other_tail.pace) * (
                      linked.problem.rough_distance(city, other)
                      + linked.problem.rough_distance(mate, other_mate)))
        promise = change + allowance * abs(other_tail.key - tail.key) * <float>(2.0 / END_KEY)
        if gain + promise + allowance * cycle.width * <float>(1.0 / END_KEY) < threshold:
            continue
        if promise > best and not (is_cut(exchange, cuts, tail.key)
                                   | is_cut(exchange, cuts, other_tail.key)):
            best, best_change, best_seam = promise, change, seams[index]
    if best_seam.inner < 0:
        return False
    side = linked.cut(exchange, cuts, best_seam.inner >> 1, best_seam.inner & 1)
    other_side = linked.cut(exchange, cuts + 1, best_seam.outer >> 1, best_seam.outer & 1)
    join(exchange, side, other_side)
    join(exchange, side ^ 1, other_side ^ 1)
    exchange.cuts += 2
    judge.work += 100
    return trace(exchange, &move) and judge.consider(&move, gain + best_change, threshold)


cdef inline bint has_key(const Segment* segments, int count, int key) noexcept nogil:
    cdef int index
    cdef bint found = False
    for index in range(count):
        found |= <unsigned int>(key - segments[index].key - 1) < <unsigned int>segments[index].width
    return found
