"""Long moves on several threads: all of them propose and judge, and then one applies.

Judging only reads the tour. A move that passes is kept as its old and new edges, since the moves
that are applied before it will change the positions. It is traced and judged again in its turn.
"""

from libc.math cimport INFINITY

cimport cython

from coco.support._control cimport Random, Stop
from coco.annealing._chains cimport Chains
from coco.annealing._global_judge cimport GlobalJudge
from coco.annealing._moves cimport MAX_CUTS, Exchange, Move, join, trace
from coco.annealing._linked_tour cimport Judge, LinkedTour


@cython.final
cdef class Proposer(Judge):
    def __init__(self, GlobalJudge global_judge, table, reach, Random random, Stop stop):
        Judge.__init__(self, global_judge.linked)
        self.global_judge, self.chains = global_judge, Chains(self.linked, table, random)
        self.reach, self.stop, self.trial.work = reach, stop, &self.work

    def propose(self, double work, int wanted, double temperature):
        """Searches until it has found that many moves or done that much work. Returns the work."""
        cdef long long before = self.work
        with nogil:
            while (self.work - before < work and self.found_count < min(wanted, <int>MOST_FOUND)
                   and not self.stop.reached()):
                propose_batch(self.chains, &self.reach, temperature, self)
        return self.work - before

    def keep(self, segments):
        """Notes a move, given as for `LinkedTour.move_of`, that passes whatever it gains."""
        cdef Move move = self.linked.move_of(segments)
        self.consider(&move, 0, -INFINITY)

    def apply(self):
        """Makes the moves that are still possible and good enough. Returns how many those are."""
        cdef Move move
        cdef int index, made = 0
        with nogil:
            for index in range(self.found_count):
                if retrace(self.linked, &self.found[index], &move):
                    made += self.global_judge.consider(&move, 0, self.thresholds[index])
        self.found_count = 0
        return made

    cdef bint consider(self, Move* move, double edge_gain, double threshold) noexcept nogil:
        cdef double least = threshold * self.linked.problem.renting_rate
        if (self.found_count == MOST_FOUND or not self.global_judge.is_long(move)
                or not self.global_judge.change(&self.trial, move, least) > least):
            return False
        list_edges(self.linked, move, &self.found[self.found_count])
        self.thresholds[self.found_count] = threshold
        self.found_count += 1
        return True


cdef void list_edges(LinkedTour linked, const Move* move, Exchange* exchange) noexcept nogil:
    # Cut 0 is before the move's span, and cut k + 1 is after its segment k.
    cdef int k, head, tail, loose = 0
    exchange.cuts = move.count + 1
    linked.cut(exchange, 0, move.before, 0)
    for k in range(move.count):
        linked.cut(exchange, k + 1, move.segments[k].last, 0)
    for k in range(move.count):
        head, tail = head_end(exchange, move.segments[k].first), 2 * k + 2
        join(exchange, loose, tail if move.segments[k].is_reversed else head)
        loose = head if move.segments[k].is_reversed else tail
    join(exchange, loose, head_end(exchange, move.after))


cdef inline int head_end(const Exchange* exchange, int city) noexcept nogil:
    cdef int end = 1
    while exchange.cities[end] != city:
        end += 2
    return end


cdef bint retrace(LinkedTour linked, const Exchange* old, Move* move) noexcept nogil:
    # Returns whether the tour still has the exchange's old edges, and its new ones give a tour.
    cdef Exchange exchange
    cdef int ends[2 * MAX_CUTS]  # by old end: an edge may now run the other way
    cdef int cut, end, side, tail
    for cut in range(old.cuts):
        tail = old.cities[2 * cut]
        side = linked.visits[tail].link[1] == old.cities[2 * cut + 1]
        if linked.visits[tail].link[side] != old.cities[2 * cut + 1]:
            return False
        ends[2 * cut] = linked.cut(&exchange, cut, tail, side)
        ends[2 * cut + 1] = ends[2 * cut] ^ 1
    for end in range(2 * old.cuts):
        exchange.mates[ends[end]] = ends[old.mates[end]]
    exchange.cuts = old.cuts
    return trace(&exchange, move)
