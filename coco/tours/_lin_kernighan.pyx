"""Chained Lin-Kernighan on plain length. It holds a whole tour at every moment, so it can stop.

Cutting one edge leaves a path, and each step of a chain reverses a prefix of that path. Steps are
only noted, as the last index of each prefix, and a city's place follows by replaying them. So a
chain that fails has moved nothing. A kick is a double bridge between nearby cities; it is undone
if the chains that follow leave the tour longer.

A *thorough* search is for long edges between clusters, which such kicks seldom mend. Half of its
kicks cut the longest edges that a far longer walk meets, and at first it keeps slight losses.
"""

cimport cython

from coco.support._control cimport Random, Stop, clock_seconds
from coco._core cimport GUIDED, Problem

import numpy as np

cdef enum:
    # The steps of a chain, and how many are tried at its first depth; one fewer is tried at each
    # further depth. Deeper and wider chains find more, and leave time for fewer kicks. They pay
    # where edges are long.
    DEPTH = 16
    WIDEST = 4
    PLAIN_DEPTH = 8
    PLAIN_WIDTH = 2
    AIM = 20            # random edges, of which a kick starts at the most wasteful
    MOST_NEIGHBOURS = 10
    WALK = 25           # steps of the random walk between the cuts of a kick
    FAR_WALK = 100
    JOURNAL = 20_000    # the most reversals after one kick
    MENDING_KICKS = 8   # kicks at one missing road, before the next is drawn
    TRAPPED = 40        # such draws in vain, after which more missing roads may be used
    MENDING_PATIENCE = 3000     # such draws in vain, after which it gives up

cdef double LONG_EDGE = 1.5  # times the way to the farthest neighbour

cdef double MENDING_SLACK = 0.2  # as a share of the penalty for a missing road

cdef struct Step:
    double trade        # the length of the edge that is cut, less that of the new one
    int index           # of the city that the head is joined to
    int city, freed


@cython.final
cdef class LinKernighan:
    cdef Problem problem
    cdef Random random
    cdef const int[::1] first, neighbours
    cdef const double[::1] lengths
    cdef int cities
    cdef int[::1] tour, position
    cdef const int[::1] region      # the cities at which kicks start
    cdef int[::1] mended            # the tour with the fewest missing roads so far
    cdef int[::1] queue             # a ring of the cities that may start a chain
    cdef unsigned char[::1] is_queued
    cdef int queue_start, queue_size
    cdef int[:, ::1] journal        # (first position, size) of the reversals since the kick
    cdef int journal_size
    cdef double noise
    # The chain. Index 0 of the path is at position `origin`, and `home` is at its other end.
    cdef int origin, direction, home
    cdef int prefixes[DEPTH + 4]
    cdef int joined[2 * DEPTH]      # the two cities of each new edge
    cdef int freed[DEPTH]
    cdef int depth, widest
    cdef bint is_kicking            # false in the first descent, which tries less to be quick
    cdef int flips, best_flips, best_steps
    cdef double best_gain

    def __init__(self, Problem problem, candidates, Random random):
        self.problem, self.random, self.cities = problem, random, problem.cities
        self.first, self.neighbours = candidates.first, candidates.cities
        self.lengths = candidates.lengths
        self.queue, self.mended = np.zeros((2, self.cities), np.intc)
        self.journal = np.empty((JOURNAL + DEPTH + 4, 2), np.intc)

    def improve(self, tour, long long kicks, Stop stop, bint is_thorough=False, region=None):
        """Returns a tour, in any rotation, that is no longer than this one.

        With a `region`, chains and kicks start only at the cities in that array.
        """
        cdef int k
        cdef double length = 0
        self.tour, self.position = np.array(tour, np.intc), np.zeros(self.cities, np.intc)
        self.is_queued, self.queue_size = np.ones(self.cities, np.uint8), 0
        self.region = np.arange(self.cities, dtype=np.intc) if region is None else region
        with nogil:
            for k in range(self.region.shape[0]):  # the others seem queued, and so never wake
                self.is_queued[self.region[k]] = False
                self.wake(self.region[k])
            for k in range(self.cities):
                self.position[self.tour[k]] = k
                length += abs(self.problem.distance(self.tour[k], self.tour[self.wrapped(k + 1)]))
            self.noise, self.is_kicking = 1e-13 * length, False
            while self.queue_size and self.cities >= 4 and not stop.reached():
                self.journal_size = 0
                self.descend(64)
            self.is_kicking = True
            if self.problem.metric == GUIDED and self.cities >= 8:
                self.mend(stop)
            while kicks > 0 and self.cities >= 8 and not is_thorough and not stop.reached():
                kicks -= 1
                self.try_kick(self.wasteful_city(), WALK, 0)
        if is_thorough and self.cities >= 8:
            return self.kicked_thoroughly(kicks, stop)
        return np.asarray(self.tour)

    cdef kicked_thoroughly(self, long long kicks, Stop stop):
        start = np.array(self.tour)
        cdef long long done = 0
        cdef double began = clock_seconds(), seconds = stop.seconds_left, left
        cdef double change = 0, edge = 0
        cdef int city
        with nogil:
            for city in range(self.cities):
                edge += self.lengths[min(self.first[city] + 1, self.last_slot(city) - 1)]
            edge /= self.cities
            while done < kicks and not stop.reached():
                left = 1 - max(<double>done / kicks, (clock_seconds() - began) / seconds)
                change += self.try_kick(self.wasteful_city(), FAR_WALK if done & 1 else WALK,
                                        edge * left * self.random.uniform() * 2)
                done += 1
        return np.asarray(self.tour) if change < 0 else start

    cdef void mend(self, Stop stop) noexcept nogil:
        # Kicks at the missing roads that the tour uses. They may make it longer, and so move those
        # about until they can be closed. One that is trapped is freed by opening further ones.
        cdef int _try, k, city = 0, gaps, fewest = self.cities + 1, idle = 0
        cdef double slack, penalty = self.problem.penalty
        while True:
            gaps = 0
            for k in range(self.cities):
                if self.problem.distance(self.tour[k], self.tour[self.wrapped(k + 1)]) >= penalty:
                    gaps += 1
                    if self.random.below(gaps) == 0:
                        city = self.tour[k]
            idle += 1
            if gaps < fewest:
                fewest, idle = gaps, 0
                for k in range(self.cities):
                    self.mended[k] = self.tour[k]
            if not gaps or idle > MENDING_PATIENCE or stop.reached():
                break
            slack = penalty * (MENDING_SLACK
                               + 2 * (gaps <= fewest + 1 and idle % TRAPPED == 0 < idle))
            for _try in range(MENDING_KICKS):
                if self.try_kick(city, 1 + self.random.below(WALK), slack):
                    break
        for k in range(self.cities):
            self.tour[k], self.position[self.mended[k]] = self.mended[k], k

    cdef double try_kick(self, int city, int walk, double slack) noexcept nogil:
        # Kicks at this city and descends. Returns the change of length that is kept.
        cdef int k
        self.journal_size = 0
        cdef double change = self.kick(city, walk)
        change -= self.descend(JOURNAL)
        if change <= slack:
            return change if abs(change) > self.noise else 0
        for k in range(self.journal_size - 1, -1, -1):
            self.reverse_positions(self.journal[k, 0], self.journal[k, 1])
        return 0

    cdef double descend(self, int most_cities) noexcept nogil:
        cdef int k, city, side
        cdef double gain = 0
        while self.queue_size and most_cities and self.journal_size < JOURNAL:
            city = self.queue[self.queue_start]
            self.queue_start = self.wrapped(self.queue_start + 1)
            self.is_queued[city] = False
            self.queue_size, most_cities = self.queue_size - 1, most_cities - 1
            for side in range(2):
                if self.chain_from(city, 1 - 2 * side):
                    for k in range(self.best_flips):
                        self.reverse(0, self.prefixes[k])
                    self.wake(self.home)
                    for k in range(self.best_steps):
                        self.wake(self.joined[2 * k])
                        self.wake(self.joined[2 * k + 1])
                        self.wake(self.freed[k])
                    gain += self.best_gain
                    break
        return gain

    cdef bint chain_from(self, int head, int direction) noexcept nogil:
        self.origin, self.direction, self.flips = self.position[head], direction, 0
        self.home, self.best_gain = self.city_at(self.cities - 1), self.noise
        cdef double gain = self.problem.distance(self.home, head)
        cdef bint is_long = gain > LONG_EDGE * self.lengths[self.last_slot(head) - 1]
        self.depth = DEPTH if is_long else PLAIN_DEPTH
        self.widest = WIDEST if is_long else PLAIN_WIDTH
        return self.extend(0, head, gain) or (
            (is_long or self.is_kicking) and self.extend_by_insertion(head, gain))

    cdef bint extend(self, int depth, int head, double gain) noexcept nogil:
        # Returns whether the chain has gained at any depth.
        cdef Step steps[WIDEST + 1]
        cdef Step step
        cdef int slot, k, count = 0, width = max(1, self.widest - depth)
        if depth:
            self.close(depth, head, gain)
        for slot in range(self.first[head], self.last_slot(head) if depth < self.depth else 0):
            if gain - self.lengths[slot] <= self.best_gain:
                break
            step.city = self.neighbours[slot]
            step.index = self.index_of(step.city)
            if step.index < 2 or step.city == self.home:
                continue
            step.freed = self.city_at(step.index - 1)
            if self.is_new(depth, step.city, step.freed):
                continue
            step.trade = self.problem.distance(step.city, step.freed) - self.lengths[slot]
            k = count
            while k and steps[k - 1].trade < step.trade:
                steps[k] = steps[k - 1]
                k -= 1
            steps[k], count = step, min(count + 1, width)
        for k in range(count):
            self.note(depth, head, steps[k].city, steps[k].freed)
            self.flip(steps[k].index - 1)
            if self.extend(depth + 1, steps[k].freed, gain + steps[k].trade):
                return True
            self.flips -= 1
        return self.best_gain > self.noise

    cdef bint extend_by_insertion(self, int head, double gain) noexcept nogil:
        # Closes 0..j into a ring, and opens it again at a neighbour of j + 1. No single reversal
        # starts this move, which takes a stretch of the tour elsewhere.
        cdef int slot, inner, i, j, side, cut, loose, city, freed
        cdef double opened
        for slot in range(self.first[head], self.last_slot(head)):
            if gain - self.lengths[slot] <= self.noise:
                break
            j = self.index_of(self.neighbours[slot])
            if j < 2 or j == self.cities - 1:
                continue
            loose = self.city_at(j + 1)
            opened = gain - self.lengths[slot] + self.problem.distance(self.neighbours[slot], loose)
            self.note(0, head, self.neighbours[slot], loose)
            for inner in range(self.first[loose], self.last_slot(loose)):
                if opened - self.lengths[inner] <= self.noise:
                    break
                city = self.neighbours[inner]
                i = self.index_of(city)
                for side in range(2 if i < j else 0):
                    cut = i - side  # the edge from this index to the next
                    if cut < 0:
                        continue
                    freed = self.city_at(cut + 1 - side)
                    self.note(1, loose, city, freed)
                    self.flip(cut)
                    self.flip(j)
                    self.flip(j - cut - 1)
                    if side:
                        self.flip(j)
                    if self.extend(WIDEST, freed, opened - self.lengths[inner]
                                   + self.problem.distance(city, freed)):
                        return True
                    self.flips = 0
        return False

    cdef inline void close(self, int depth, int head, double gain) noexcept nogil:
        gain -= self.problem.distance(head, self.home)
        if gain > self.best_gain:
            self.best_gain, self.best_flips, self.best_steps = gain, self.flips, depth

    cdef inline void note(self, int depth, int head, int city, int freed) noexcept nogil:
        # Notes a step of the chain. It also fills the depths that an insertion skips.
        cdef int k
        for k in range(depth, max(depth + 1, WIDEST)):
            self.joined[2 * k], self.joined[2 * k + 1], self.freed[k] = head, city, freed

    cdef inline bint is_new(self, int depth, int a, int b) noexcept nogil:
        cdef int k
        for k in range(depth):
            if self.joined[2 * k] + self.joined[2 * k + 1] == a + b and (
                    self.joined[2 * k] == a or self.joined[2 * k] == b):
                return True
        return False

    cdef double kick(self, int city, int walk) noexcept nogil:
        # Turns A B C D into A D C B. Returns the length that it adds.
        cdef int cuts[4]
        cdef int ends[8]
        cdef int k, slot
        self.origin, self.direction, self.flips = self.position[city], 1, 0
        cuts[0] = 0
        for k in range(1, 4):
            city = self.wander(city, walk)
            slot = k
            while cuts[slot - 1] > self.index_of(city):
                cuts[slot] = cuts[slot - 1]
                slot -= 1
            cuts[slot] = self.index_of(city)
        if not 0 < cuts[1] < cuts[2] < cuts[3]:
            return 0
        cdef double change = 0
        for k in range(4):
            ends[2 * k] = self.city_at(cuts[k])
            ends[2 * k + 1] = self.city_at(self.wrapped(cuts[k] + 1))
        for k in range(4):
            change += (self.problem.distance(ends[2 * k], ends[(2 * k + 5) % 8])
                       - self.problem.distance(ends[2 * k], ends[2 * k + 1]))
            self.wake(ends[2 * k])
            self.wake(ends[2 * k + 1])
        for k in range(3):
            self.reverse(cuts[k] + 1, cuts[k + 1])
        self.reverse(1, cuts[3])
        return change

    cdef int wander(self, int city, int steps) noexcept nogil:
        # Returns where a random walk ends. A far walk gives the start of about its longest edge.
        cdef int _step, chosen = city
        cdef double length, longest = 0
        for _step in range(steps):
            city = self.neighbours[
                self.first[city] + self.random.below(self.first[city + 1] - self.first[city])]
            if steps == FAR_WALK:
                length = self.random.uniform() * self.problem.distance(
                    city, self.tour[self.wrapped(self.position[city] + 1)])
                if length > longest:
                    longest, chosen = length, city
        return chosen if steps == FAR_WALK else city

    cdef int wasteful_city(self) noexcept nogil:
        cdef int _draw, other, city = 0
        cdef double excess, most = -1
        for _draw in range(min(AIM, 1 + self.cities // 50)):
            other = self.region[self.random.below(self.region.shape[0])]
            excess = self.problem.distance(other, self.tour[self.wrapped(self.position[other] + 1)])
            excess -= self.lengths[self.first[other]]
            if excess > most:
                most, city = excess, other
        return city

    cdef inline void flip(self, int last) noexcept nogil:
        self.prefixes[self.flips] = last
        self.flips += 1

    cdef inline int index_of(self, int city) noexcept nogil:
        cdef int k, index = self.wrapped(self.direction * (self.position[city] - self.origin))
        for k in range(self.flips):
            index = self.prefixes[k] - index if index <= self.prefixes[k] else index
        return index

    cdef inline int city_at(self, int index) noexcept nogil:
        cdef int k
        for k in range(self.flips - 1, -1, -1):
            index = self.prefixes[k] - index if index <= self.prefixes[k] else index
        return self.tour[self.place(index)]

    cdef inline int place(self, int index) noexcept nogil:
        return self.wrapped(self.origin + self.direction * index)

    cdef inline int wrapped(self, int position) noexcept nogil:
        return position + self.cities * ((position < 0) - (position >= self.cities))

    cdef inline int last_slot(self, int city) noexcept nogil:
        return min(self.first[city + 1], self.first[city] + MOST_NEIGHBOURS)

    cdef inline void wake(self, int city) noexcept nogil:
        if not self.is_queued[city]:
            self.is_queued[city] = True
            self.queue[self.wrapped(self.queue_start + self.queue_size)] = city
            self.queue_size += 1

    cdef void reverse(self, int first, int last) noexcept nogil:
        # Reverses these indices of the path. It may reverse the rest of the ring instead, which
        # gives the same tour, mirrored.
        cdef int size = last - first + 1
        cdef int start = self.place(first if self.direction > 0 else last)
        if 2 * size > self.cities:
            start, size = self.wrapped(start + size), self.cities - size
            self.origin = self.wrapped(self.place(first) + self.direction * last)
            self.direction = -self.direction
        self.journal[self.journal_size, 0], self.journal[self.journal_size, 1] = start, size
        self.journal_size += 1
        self.reverse_positions(start, size)

    cdef void reverse_positions(self, int first, int size) noexcept nogil:
        cdef int* tour = &self.tour[0]
        cdef int* position = &self.position[0]
        cdef int k, a, b, run, swaps = size // 2, last = self.wrapped(first + size - 1)
        while swaps:
            run = min(swaps, self.cities - first, last + 1)
            for k in range(run):
                a, b = tour[first + k], tour[last - k]
                tour[first + k], tour[last - k] = b, a
                position[b], position[a] = first + k, last - k
            first, last, swaps = self.wrapped(first + run), self.wrapped(last - run), swaps - run
