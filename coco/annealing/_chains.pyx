"""Random sequential exchanges as in Lin-Kernighan, closed on trial at every depth.

Many grow side by side, one step at a time. No loop over them branches on what it finds: each
writes its chain to a list, and moves on in the list only if it is wanted. So the processor works
on several at once, and never guesses wrong. The few that reach a judge are first checked against
the tour, which the others may have changed.

The acceptance threshold is drawn before the move, so that it prunes the search for one.
"""

from libc.math cimport INFINITY, sqrtf

cimport cython

from coco.support._control cimport Random
from coco._core cimport CEIL_2D, plane_distance
from coco.support._compiler cimport open_slots, tally_keys
from coco.annealing._moves cimport Exchange, Move, is_cut, join, trace_cuts
from coco.annealing._neighbours cimport WIDTH, Neighbours
from coco.annealing._patches cimport patch
from coco.annealing._patterns cimport extended, loose_ends
from coco.annealing._linked_tour cimport END_KEY, Judge, LinkedTour, Visit

import numpy as np

cdef enum:
    PATCH_CUTS = 4  # deeper chains cost too much already to be worth a patch
    ALLOWANCE_PARTS = 8  # a move that spans one such part of the tour gets the whole allowance
    TABLED_CUTS = 6  # the patterns of more are too many
    DRAWS = 4   # random steps that are compared: more is greedier
    DECK = 64

cdef union Word:
    float number
    int bits

# For each set of open slots, this lists random steps into it, as 2 * slot + side. Each step is
# about equally common.
cdef unsigned char STEPS[1 << WIDTH][DECK + DRAWS]
cdef unsigned short LOOSE_ENDS[TABLED_CUTS + 1][46080]  # by cuts and pattern


cdef void tabulate() noexcept:
    cdef Random random = Random(0)
    cdef unsigned char* deck
    cdef int slots, step, card, other, cuts, pattern, patterns = 2
    for slots in range(1, 1 << WIDTH):
        deck, step = STEPS[slots], 0
        for card in range(DECK):
            while not slots >> step // 2 % WIDTH & 1:
                step += 1
            other = random.below(card + 1)
            deck[card] = deck[other]
            deck[other], step = step % (2 * WIDTH), step + 1
        for card in range(DRAWS):
            deck[DECK + card] = deck[card]
    for cuts in range(2, TABLED_CUTS + 1):
        patterns *= 2 * cuts
        for pattern in range(patterns):
            LOOSE_ENDS[cuts][pattern] = loose_ends(pattern, cuts)


tabulate()


def subtour_ends(keys, sides):
    """Returns the table's entry for a chain that makes these cuts, or -1 if it makes one twice."""
    cdef int earlier[MOST_DEPTH]
    cdef int cut, rank, pattern = 0
    for cut in range(MOST_DEPTH):
        earlier[cut] = END_KEY
    for cut in range(len(keys)):
        rank = tally_keys(earlier, keys[cut])
        if rank >= MOST_DEPTH:
            return -1
        earlier[cut], pattern = keys[cut], extended(pattern, cut, rank, sides[cut])
    return LOOSE_ENDS[len(keys)][pattern]


@cython.final
cdef class Chains:
    def __init__(self, LinkedTour linked, table, Random random):
        self.linked, self.neighbours, self.random = linked, table, random
        self.own_slots = np.full(linked.cities, 255, np.uint8)

    cdef int propose(self, const int* cities, int count, float temperature, const Reach* reach,
                     Judge judge) noexcept nogil:
        # Grows one chain from each city. Returns how many moves were made.
        cdef int cut, closing, made = 0
        count = self._begin(cities, count, temperature, judge)
        for cut in range(1, reach.depth):
            count = self._keep_open(count, reach)
            if not count:
                break
            self._choose(count)
            count = self._step(count, cut, judge)
            if self.linked.problem.metric == CEIL_2D:
                closing = self._list_closing(count, reach, True)
            else:
                closing = self._list_closing(count, reach, False)
            made += self._close(closing, cut + 1, reach, judge)
        return made

    cdef int _begin(self, const int* cities, int count, float temperature,
                    Judge judge) noexcept nogil:
        cdef const Visit* visits = &self.linked.visits[0]
        cdef const unsigned short* region_of = &judge.region_of[0]
        cdef Chain* chain
        cdef Py_ssize_t index, k, near, far, side, kept = 0
        cdef unsigned short region = judge.region
        cdef uint64_t bits
        cdef float pace
        cdef bint is_ours
        for index in range(count):
            chain, near, bits = &self.chains[index], cities[index], self.random.bits()
            side = bits >> 63
            far, pace = visits[near].link[side], visits[near].pace
            is_ours = region_of[far] == region
            for k in range(MOST_DEPTH):
                chain.keys[k] = END_KEY
            chain.near[0], chain.pattern, chain.bits = near, side, bits >> 10
            chain.far[0] = chain.loose = far
            chain.keys[0] = chain.lowest = chain.highest = visits[
                near + (far - near & -(side & is_ours))].key
            chain.first_pace = chain.pace = pace
            chain.gain = visits[near].edge[side] * pace
            chain.threshold = self.linked.threshold(near, temperature, bits)
            self.growing[kept] = chain
            kept += is_ours
        return kept

    cdef int _keep_open(self, int count, const Reach* reach) noexcept nogil:
        # Drops the chains that cannot pay for any further edge.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef const Neighbours* rows = &self.neighbours[0]
        cdef const unsigned char* own_slots = &self.own_slots[0]
        cdef float slack = reach.slack * self.linked.mean_edge
        cdef Chain* chain
        cdef Py_ssize_t index, city, kept = 0
        for index in range(count):
            chain = self.growing[index]
            city = chain.loose
            chain.slots = own_slots[city] & open_slots(
                rows[city].distance, rows[city].city,
                (chain.gain - chain.threshold) / chain.pace + slack,
                visits[city].link[0], visits[city].link[1])
            self.growing[kept] = chain
            kept += chain.slots != 0
        return kept

    cdef void _choose(self, int count) noexcept nogil:
        # Each chain draws a few steps, and takes the one that trades the longest edge for the
        # shortest.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef const Neighbours* rows = &self.neighbours[0]
        cdef const Neighbours* row
        cdef const unsigned char* steps
        cdef Chain* chain
        cdef Py_ssize_t index, draw, step
        cdef float trade, best = 0
        for index in range(count):
            chain = self.growing[index]
            row, steps = &rows[chain.loose], &STEPS[chain.slots][chain.bits % DECK]
            for draw in range(DRAWS):
                step = steps[draw]
                trade = tagged(
                    visits[row.city[step >> 1]].edge[step & 1] - row.distance[step >> 1], step)
                best = max(best, trade) if draw else trade
            chain.slots, chain.bits = tag_of(best), chain.bits // DECK

    cdef int _step(self, int count, int cut, Judge judge) noexcept nogil:
        # Makes the chosen cuts, and drops the chains that have made theirs before.
        cdef const Visit* visits = &self.linked.visits[0]
        cdef const Neighbours* rows = &self.neighbours[0]
        cdef const unsigned short* region_of = &judge.region_of[0]
        cdef const Neighbours* row
        cdef Chain* chain
        cdef Py_ssize_t index, slot, side, near, far, kept = 0
        cdef unsigned short region = judge.region
        cdef int key, rank
        cdef float pace
        for index in range(count):
            chain = self.growing[index]
            row, slot, side = &rows[chain.loose], chain.slots >> 1, chain.slots & 1
            near = row.city[slot]
            far, pace = visits[near].link[side], visits[near].pace
            if region_of[far] != region:
                continue
            key = visits[near + (far - near & -side)].key
            rank = tally_keys(chain.keys, key)
            chain.near[cut], chain.keys[cut] = near, key
            chain.far[cut] = chain.loose = far
            chain.pattern = extended(chain.pattern, cut, rank % MOST_DEPTH, side)
            chain.lowest, chain.highest = min(chain.lowest, key), max(chain.highest, key)
            chain.gain += (visits[near].edge[side] * pace
                           - row.distance[slot] * <float>0.5 * (chain.pace + pace))
            chain.pace, self.growing[kept] = pace, chain
            kept += rank < MOST_DEPTH
        return kept

    cdef inline int _list_closing(self, int count, const Reach* reach,
                                  bint is_plain) noexcept nogil:
        # Lists the chains that may pay if they are closed now. The plain metric has its own loop,
        # which makes no call.
        cdef const double* points = &self.linked.problem.point[0, 0]
        cdef Chain* chain
        cdef Py_ssize_t index, kept = 0
        cdef int width, least_width = reach.least_span * self.linked.spacing
        cdef float length
        cdef float allowance = reach.allowance * self.linked.mean_edge * ALLOWANCE_PARTS / END_KEY
        for index in range(count):
            chain = self.growing[index]
            length = (plane_distance(points, chain.loose, chain.near[0]) if is_plain
                      else self.linked.problem.distance(chain.loose, chain.near[0]))
            chain.closed = chain.gain - length * <float>0.5 * (chain.pace + chain.first_pace)
            width, self.closing[kept] = chain.highest - chain.lowest, chain
            kept += (width >= least_width) & (
                chain.closed
                + allowance * chain.pace * min(width, <int>(END_KEY // ALLOWANCE_PARTS))
                >= chain.threshold)
        return kept

    cdef int _close(self, int count, int cuts, const Reach* reach, Judge judge) noexcept nogil:
        # Closes the chains into tours, or patches a small subtour. Returns how many moves were
        # made.
        cdef Chain* chain
        cdef Py_ssize_t index, cut, tours = 0, split = 0
        cdef int ends, width
        cdef float subtour, per_key = self.linked.per_key, most = reach.most_subtour
        cdef float rent = self.linked.mean_edge * self.linked.mean_pace
        judge.work += 60 * count
        if cuts > TABLED_CUTS:
            return self._judge(count, 0, cuts, reach, judge)
        for index in range(count):
            chain = self.closing[index]
            self.closing[tours] = self.split[index - tours] = chain
            tours += LOOSE_ENDS[cuts][chain.pattern] == 0
        for index in range(count - tours if cuts <= PATCH_CUTS else 0):
            chain = self.split[index]
            ends, width = LOOSE_ENDS[cuts][chain.pattern], 0
            for cut in range(cuts):
                width += chain.keys[cut] * ((ends >> cut + 8 & 1) - (ends >> cut & 1))
            subtour, self.split[split] = width * per_key, chain
            split += ((subtour > <float>2.5) & (subtour <= most)
                      & (chain.closed + rent * sqrtf(subtour) >= chain.threshold))
        # The common depths get code of their own, with its loops unrolled.
        if cuts == 2:
            return self._judge(tours, split, 2, reach, judge)
        if cuts == 3:
            return self._judge(tours, split, 3, reach, judge)
        return self._judge(tours, split, cuts, reach, judge)

    cdef inline int _judge(self, int tours, int split, int cuts, const Reach* reach,
                           Judge judge) noexcept nogil:
        cdef Exchange exchange
        cdef Move move
        cdef Chain* chain
        cdef int index, made = 0
        cdef bint is_made
        for index in range(tours + split):
            chain = self.closing[index] if index < tours else self.split[index - tours]
            if not renew(self.linked, chain, cuts, &exchange):
                continue
            if trace_cuts(&exchange, cuts, &move):
                is_made = judge.consider(&move, chain.closed, chain.threshold)
            else:
                is_made = index >= tours and patch(
                    self.linked, &self.neighbours[0], self.random, &exchange, &move, chain.closed,
                    chain.threshold, reach.patch_tries, judge)
            if is_made:
                chain.gain, made = -INFINITY, made + 1
        return made


cdef inline bint renew(LinkedTour linked, const Chain* chain, int cuts,
                       Exchange* exchange) noexcept nogil:
    # Rebuilds the closed chain on the present tour, and returns whether that still has its edges.
    cdef const Visit* visits = &linked.visits[0]
    cdef int cut, side, end, loose = 0, home = 0
    cdef bint is_whole = True
    for cut in range(cuts):
        side = visits[chain.near[cut]].link[1] == chain.far[cut]
        if visits[chain.near[cut]].link[side] != chain.far[cut]:
            return False
        end = linked.cut(exchange, cut, chain.near[cut], side)
        is_whole &= not is_cut(exchange, cut, exchange.keys[cut])
        if cut:
            join(exchange, loose, end)
        else:
            home = end
        loose = end ^ 1
    join(exchange, loose, home)
    exchange.cuts = cuts
    return is_whole


cdef inline float tagged(float number, int tag) noexcept nogil:
    # Puts the tag in the number's low bits, so that choosing the best step needs no branch.
    cdef Word word
    word.number = number
    word.bits = word.bits & ~(2 * WIDTH - 1) | tag
    return word.number


cdef inline int tag_of(float number) noexcept nogil:
    cdef Word word
    word.number = number
    return word.bits & (2 * WIDTH - 1)
