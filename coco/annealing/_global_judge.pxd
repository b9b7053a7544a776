from libc.stdint cimport uint32_t

cimport cython

from coco._core cimport Route
from coco.annealing._moves cimport MAX_CUTS, Move
from coco.annealing._linked_tour cimport Judge

cdef enum:
    LEVELS = 32         # prices at which picks are tabulated
    CHUNKS = 16         # of the grid: more are finer and slower

cdef struct Picks:      # at each level, in fixed point, so that sums are exact
    uint32_t weight[LEVELS]
    uint32_t profit[LEVELS]

cdef struct Sums:       # up to a position
    double distance
    double weight       # each city's at the price of its chunk
    double moment       # the sum of that weight times its distance from the start

cdef struct Leg:        # a stretch of a candidate tour
    const Picks* start
    const Picks* end
    double length
    double carried      # the mean share of its own weight that is on board along it

cdef struct Trial:      # a candidate tour. Judging writes nothing else, so each thread has its own.
    Leg legs[CHUNKS + MAX_CUTS + 2]
    int leg_count
    double solved_price
    long long* work     # the count of that thread

cdef struct Shot:
    double value, load, price   # on coming home


@cython.final
cdef class GlobalJudge(Judge):
    # It needs positions, so it keeps the route's tour in step with the linked tour.
    cdef Route route
    cdef int[::1] draft                 # by new position, while a move is applied
    cdef double[::1] draft_edge
    cdef int least_displaced            # smaller moves are left to the local judge
    cdef double lowest_price, price_step
    cdef double weight_unit, profit_unit
    cdef Picks[::1] city_picks          # by city
    cdef Picks[::1] picks_to            # by position
    cdef float[::1] chunk_weight        # by city
    cdef Sums[::1] sums_to              # by position
    cdef int grid[CHUNKS + 1]       # the first position of each chunk, then the end
    cdef Trial trial
    # These describe the present tour: its value, its first price, and how a shot answers to that.
    cdef double value, start_price, load_by_price, price_by_load
    cdef double bar                     # what a move must gain beyond its threshold
    cdef bint is_selective              # whether there is a bar

    cdef void prepare(self) noexcept nogil
    cdef bint is_long(self, Move* move) noexcept nogil
    cdef double change(self, Trial* trial, const Move* move, double threshold) noexcept nogil
    cdef void _apply(self, const Move* move) noexcept nogil
    cdef void _tabulate(self) noexcept nogil
    cdef void _sum_up(self, int first, int last) noexcept nogil
    cdef void _rebase(self) noexcept nogil
    cdef void _add_legs(self, Trial* trial, int first, int last, bint is_reversed,
                        int onward) noexcept nogil
    cdef Shot _shoot(self, Trial* trial, double price) noexcept nogil
    cdef double _solve(self, Trial* trial, double floor) noexcept nogil
