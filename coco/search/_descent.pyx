"""First-improvement 2-opt and city insertion on the true objective, with the plan fixed."""

cimport cython

from coco.support._control cimport Stop
from coco._core cimport Route
from coco.annealing._local_judge cimport LocalJudge
from coco.annealing._moves cimport Exchange, Move, join, trace
from coco.annealing._relocations cimport shift
from coco.annealing._linked_tour cimport LinkedTour
from coco.packing._prices cimport Prices

# A move must gain this share of a mean edge's time, since the linked tour is in single precision.
cdef double LEAST_GAIN = 1e-4


@cython.final
cdef class Descent:
    cdef Route route
    cdef LinkedTour linked
    cdef LocalJudge judge
    cdef const int[::1] first_neighbour, neighbours
    cdef Prices no_prices

    def __init__(self, Route route, candidates):
        self.route, self.linked = route, LinkedTour(route.problem)
        self.judge = LocalJudge(self.linked)
        self.first_neighbour, self.neighbours = candidates.first, candidates.cities
        self.no_prices = Prices(route)

    def sweep(self, bint by_insertion, Stop stop):
        """Tries each city's moves once: insertions, or else reversals. Returns the moves made."""
        cdef int city, slot, side, made = 0
        cdef Move move
        with nogil:
            self.linked.load(self.route, self.no_prices, False)
            for city in range(self.linked.cities):
                if city % 16 == 0 and stop.reached():
                    break
                for slot in range(self.first_neighbour[city], self.first_neighbour[city + 1]):
                    for side in range(2):
                        if (self.propose(city, self.neighbours[slot], side, by_insertion, &move)
                                and self.judge.walk(&move)
                                > LEAST_GAIN * self.linked.mean_edge * self.linked.mean_pace):
                            self.judge.apply(False)
                            made += 1
            self.linked.store(self.route)
            self.route.measure_gain()
        return made

    cdef bint propose(self, int city, int neighbour, int side, bint by_insertion,
                      Move* move) noexcept nogil:
        cdef Exchange exchange
        cdef int end = self.linked.cut(&exchange, 0, city, side)
        cdef int other = self.linked.cut(&exchange, 1, neighbour, side), tail = exchange.cities[2]
        if by_insertion:
            if city == 0 or city == tail or city == exchange.cities[3]:
                return False
            shift(self.linked, &exchange, city, city, False, tail)
        else:
            exchange.cuts = 2
            join(&exchange, end, other)
            join(&exchange, end ^ 1, other ^ 1)
        return trace(&exchange, move)
