cimport cython

from coco._core cimport Route, Trends

cdef struct Cargo:
    double weight
    double profit
    double moment       # sum of weight * (distance from the start of the tour)

cdef struct Stock:      # of one position, or one block of positions
    Cargo kept          # picked, and not dropped by the reversal
    Cargo offered       # what PGCH would pick up if the dropped weight allows

cdef struct Event:      # at some mirror sum, an item enters or leaves a Stock
    int item
    int next            # the next event of the same sum, or -1
    signed char kept, offered   # -1, 0 or +1

cdef struct Piece:      # a stretch of the reversed segment
    int first, last     # old positions
    Cargo cargo


@cython.final
cdef class ReversalBounds:
    # After prepare(), visit the mirror sums upwards: advance(sum), then bound() its reversals.
    cdef Route route
    cdef Trends trends
    cdef bint repack                 # PGCH, or else plain 2-OPT
    cdef const int[::1] by_ratio     # all items, most profitable first
    cdef double[::1] distance_to     # by position
    cdef double[::1] rent_to         # by position, cities + 1 entries
    cdef double[::1] slope_to        # likewise: the derivative of rent_to by the load
    cdef Stock[::1] stock, block_stock
    cdef Event[::1] events
    cdef int[::1] first_event        # by mirror sum
    cdef int event_count
    cdef Piece[::1] pieces

    cdef void prepare(self) noexcept nogil
    cdef void advance(self, int mirror_sum) noexcept nogil
    cdef double bound(self, int first, int last) noexcept nogil
    cdef void _schedule(self, int item, int position, int index, int kept,
                        int offered) noexcept nogil
    cdef void _restock(self, int item, int position, int kept, int offered) noexcept nogil
