cimport cython

from coco._core cimport Problem, Route
from coco.annealing._moves cimport Move

cdef enum:
    LANES = 4           # items per Rack

cdef struct Visit:      # one position of the tour
    int city
    float edge          # the length of the edge that leaves it
    float pace          # time per unit of distance on that edge
    float price         # of a unit of weight taken there

cdef struct Pick:       # what is taken in one city
    float weight, profit

cdef struct Rack:       # some items of one city, padded with zeros, for vector instructions
    float weight[LANES]
    float profit[LANES]


@cython.final
cdef class Track:
    # The annealer's tour. Cities, edges and positions are always right. Paces and prices are a
    # snapshot from load(), which moves keep right only near where they act.
    cdef Problem problem
    cdef int cities
    cdef Visit[::1] visits      # cities + 1 entries: city 0 first and last
    cdef Visit[::1] draft       # by new position, while a move is applied
    cdef int[::1] position      # by city
    cdef Pick[::1] picks        # by city
    cdef Rack[::1] racks
    cdef int[::1] first_rack    # by city
    cdef readonly double mean_edge, mean_pace
    cdef readonly long long work    # a count of the effort spent, in about nanoseconds

    cdef void load(self, Route route, const double* prices) noexcept nogil
    cdef void store(self, Route route) noexcept nogil
    cdef void rearrange(self, const Move* move) noexcept nogil

    cdef inline double gap(self, int position, int other) noexcept nogil:
        return self.problem.distance(self.visits[position].city, self.visits[other].city)

    cdef inline int end_of(self, int city, int side) noexcept nogil:
        # The city's end of the edge that leaves it (side 0) or that enters it (side 1).
        cdef int end = 2 * self.position[city] - side
        return end if end >= 0 else 2 * self.cities - 1

    cdef inline float worth(self, int city, float price) noexcept nogil:
        # The profit less the price of the weight, of the city's best pick at this price.
        cdef float total[LANES]
        cdef const Rack* rack
        cdef int index, lane
        for lane in range(LANES):
            total[lane] = 0
        for index in range(self.first_rack[city], self.first_rack[city + 1]):
            rack = &self.racks[index]
            for lane in range(LANES):
                total[lane] += max(<float>0, rack.profit[lane] - price * rack.weight[lane])
        return (total[0] + total[2]) + (total[1] + total[3])

    cdef inline float held_worth(self, int city, float price) noexcept nogil:
        # The same, of the present pick.
        return self.picks[city].profit - price * self.picks[city].weight

    cdef inline void repick(self, int city, float price) noexcept nogil:
        cdef const Rack* rack
        cdef int index, lane
        cdef float taken, weight = 0, profit = 0
        for index in range(self.first_rack[city], self.first_rack[city + 1]):
            rack = &self.racks[index]
            for lane in range(LANES):
                taken = rack.profit[lane] > price * rack.weight[lane]
                weight += taken * rack.weight[lane]
                profit += taken * rack.profit[lane]
        self.picks[city] = Pick(weight, profit)


cdef class Judge:
    # Decides on the moves that a generator proposes. Gains are in units of time: gain / R.
    cdef bint consider(self, Move* move, double edge_gain, double threshold) noexcept nogil
