"""The evaluator for moves that leave most of the tour in its order. Its cost does not grow with n.

*Walking* judges a move within a short span: it adds up the rent of the old order and of the new.
With the plan fixed and a fresh track, that is exact.

*Carrying* judges a move that takes a few cities far. To first order, the best gain for a tour
changes by  worth(new price) - worth(old price)  for a city that is moved, and by
-length * (new rate - old rate)  for an edge; all that lies between adds nothing, because the plan
was optimal. So a displaced city just takes on the price and the pace of the gap that it fills.
The error is of second order in the displaced share of the tour.
"""

from libc.math cimport sqrt

cimport cython

from coco.annealing._moves cimport Move, Segment, count_displaced, departure, entry, move_of, size
from coco.annealing._track cimport Judge, Track, Visit

cdef enum:
    CARRY_RATIO = 8  # a move whose span is this many times its displaced cities is carried
    MOST_CARRIED = 250  # cities; past this, the global judge is quicker
# Mean edges that a city is hoped to gain by crossing the whole tour. More judges more moves.
cdef double HOPE = 2


@cython.final
cdef class LocalJudge(Judge):
    def __init__(self, Track track):
        self.track = track
        # Around this span, what a fixed plan loses by a new order reaches the rent of an edge.
        scale = track.cities ** (2.0 / 3.0)
        self.walk_limit, self.repick_span = int(0.8 * scale), int(0.2 * scale)
        self.carry_limit = max(3, min(MOST_CARRIED, track.cities // 10))

    def assess(self, segments, bint by_carrying, bint apply=False):
        """The estimated change of gain."""
        cdef Move move = move_of(segments)
        count_displaced(&move)
        time = self.carry(&move) if by_carrying else self.walk(&move, False)
        if apply and by_carrying:
            self.apply_carry(&move)
        elif apply:
            self.apply_walk(&move, False)
        return time * self.track.problem.renting_rate

    cdef bint consider(self, Move* move, double edge_gain, double threshold) noexcept nogil:
        cdef int displaced, span = move.last - move.first + 1
        cdef double edge_time = self.track.mean_edge * self.track.visits[move.last].pace
        cdef double share = <double>span / self.track.cities
        cdef bint repick = self.may_repick and span >= self.repick_span
        if self.may_repick and span > CARRY_RATIO:
            displaced = count_displaced(move)
            if span > self.walk_limit or span > CARRY_RATIO * displaced:
                # Cities differ at random in what they gain by a move, hence the square root.
                if (displaced > self.carry_limit
                        or edge_gain + HOPE * edge_time * share * sqrt(displaced) < threshold
                        or self.carry(move) <= threshold):
                    return False
                self.apply_carry(move)
                return True
        if (edge_gain + HOPE * edge_time * share * sqrt(span) < threshold
                or self.walk(move, repick) <= threshold):
            return False
        self.apply_walk(move, repick)
        return True

    cdef double walk(self, const Move* move, bint repick) noexcept nogil:
        cdef const Visit* visits = &self.track.visits[0]
        cdef const Segment* segment
        cdef double slowdown = self.track.problem.slowdown, slowest = self.track.problem.min_speed
        cdef double start_speed = 1.0 / visits[move.first - 1].pace, speed = start_speed
        cdef double time = visits[move.first - 1].edge / speed, bonus = 0
        cdef int index, k, city, step, previous = move.first - 1, target = move.first
        for k in range(move.first, move.last + 1):
            speed -= slowdown * self.track.picks[visits[k].city].weight
            time += visits[k].edge / max(speed, slowest)
        speed = start_speed
        for index in range(move.count):
            segment = &move.segments[index]
            k, step = entry(segment), 1 - 2 * segment.is_reversed
            time -= self.track.gap(previous, k) / max(speed, slowest)
            previous = departure(segment)
            while k != previous:
                speed -= slowdown * self.track.picks[visits[k].city].weight
                time -= visits[k - segment.is_reversed].edge / max(speed, slowest)
                k += step
            speed -= slowdown * self.track.picks[visits[k].city].weight
            if repick:
                for k in range(size(segment)):
                    city = visits[entry(segment) + step * k].city
                    bonus += (self.track.worth(city, visits[target + k].price)
                              - self.track.held_worth(city, visits[target + k].price))
                target += size(segment)
        time -= self.track.gap(previous, move.last + 1) / max(speed, slowest)
        self.track.work += 30 + (3 + 3 * repick) * (move.last - move.first)
        return time + bonus / self.track.problem.renting_rate

    cdef void apply_walk(self, Move* move, bint repick) noexcept nogil:
        cdef Visit* visits = &self.track.visits[0]
        cdef double speed = 1.0 / visits[move.first - 1].pace
        cdef int k
        for k in range(move.count):
            move.segments[k].stays = False
        self.track.rearrange(move)
        for k in range(move.first, move.last + 1):
            if repick:
                self.track.repick(visits[k].city, visits[k].price)
            speed -= self.track.problem.slowdown * self.track.picks[visits[k].city].weight
            visits[k].pace = 1.0 / max(speed, self.track.problem.min_speed)

    cdef double carry(self, const Move* move) noexcept nogil:
        cdef const Visit* visits = &self.track.visits[0]
        cdef const Segment* segment
        cdef const Visit* visit
        cdef int index, k, step, after, right, cities, left = move.first - 1, previous = left
        cdef float pace, price, pace_step, price_step
        cdef double time = visits[left].edge * visits[left].pace, worth = 0
        index = 0
        while index <= move.count:
            # One gap: the displaced segments between position `left` and the next that stays.
            after, cities = index, 0
            while after < move.count and not move.segments[after].stays:
                cities += size(&move.segments[after])
                after += 1
            right = move.segments[after].first if after < move.count else move.last + 1
            pace, price = visits[left].pace, visits[left].price
            pace_step = (visits[right - 1].pace - pace) / (cities + 1)
            price_step = (visits[right].price - price) / (cities + 1)
            pace += <float>0.5 * pace_step
            while index < after:
                segment = &move.segments[index]
                time -= self.track.gap(previous, entry(segment)) * pace
                previous, step = departure(segment), 1 - 2 * segment.is_reversed
                for k in range(size(segment)):
                    visit = &visits[entry(segment) + step * k]
                    pace += pace_step
                    price += price_step
                    worth += (self.track.worth(visit.city, price)
                              - self.track.held_worth(visit.city, visit.price))
                    time += visit.edge * visit.pace - visit[-segment.is_reversed].edge * pace
                time += visits[previous - segment.is_reversed].edge * pace  # not walked after all
                index += 1
            time -= self.track.gap(previous, right) * pace
            if after < move.count:
                left = previous = move.segments[after].last
                time += visits[left].edge * visits[left].pace
            index += 1
            self.track.work += 20 + 5 * cities
        return time + worth / self.track.problem.renting_rate

    cdef void apply_carry(self, const Move* move) noexcept nogil:
        cdef Visit* visits = &self.track.visits[0]
        cdef int index, k, left = move.first - 1, right = move.first
        cdef float share
        self.track.rearrange(move)
        for index in range(move.count + 1):
            if index < move.count and not move.segments[index].stays:
                right += size(&move.segments[index])
                continue
            for k in range(left + 1, right):
                share = <float>(k - left) / (right - left)
                visits[k].pace = (1 - share) * visits[left].pace + share * visits[right].pace
                visits[k].price = (1 - share) * visits[left].price + share * visits[right].price
                self.track.repick(visits[k].city, visits[k].price)
            if index < move.count:
                right += size(&move.segments[index])
                left = right - 1
