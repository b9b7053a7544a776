# The move algebra: any k-opt move is a list of k - 1 segments of the present tour.
#
# Cutting edge e frees two *ends*: end 2e at position e, and end 2e + 1 at position e + 1. An
# Exchange pairs up the ends of k cut edges with new edges. Walking from the start of the tour
# along new edges and old segments gives the Move, which is a tour if it meets every segment.

cdef enum:
    MAX_CUTS = 10

cdef struct Exchange:
    int cuts
    int ends[2 * MAX_CUTS]      # a new edge joins ends[2i] and ends[2i + 1]

cdef struct Segment:
    int first, last             # present positions, first <= last
    bint is_reversed
    bint stays                  # set by count_displaced()

cdef struct Move:
    int first, last             # the positions that are rearranged, within 1 .. cities - 1
    int count
    Segment segments[MAX_CUTS]  # in their new order


cdef inline int end_position(int end) noexcept nogil:
    return (end + 1) >> 1


cdef inline int size(const Segment* segment) noexcept nogil:
    return segment.last - segment.first + 1


cdef inline int entry(const Segment* segment) noexcept nogil:
    return segment.last if segment.is_reversed else segment.first


cdef inline int departure(const Segment* segment) noexcept nogil:
    return segment.first if segment.is_reversed else segment.last


cdef inline bint is_cut(const int* ends, int count, int edge) noexcept nogil:
    cdef int index
    cdef bint found = False
    for index in range(count):
        found |= ends[index] >> 1 == edge
    return found


cdef inline bint trace(const Exchange* exchange, Move* move) noexcept nogil:
    # Returns whether the result is a tour. If not, `move` has the segments on the cycle through
    # city 0, and the other positions in first .. last form subtours.
    cdef int ranked[2 * MAX_CUTS]
    cdef int rank[2 * MAX_CUTS]
    cdef int mate[2 * MAX_CUTS]
    cdef int i, j, place, ends = 2 * exchange.cuts
    for i in range(ends):
        place = 0
        for j in range(ends):
            place += exchange.ends[j] < exchange.ends[i]
        rank[i] = place
        ranked[place] = exchange.ends[i]
    for i in range(ends):
        mate[rank[i]] = rank[i ^ 1]
    move.first, move.last = end_position(ranked[1]), end_position(ranked[ends - 2])
    move.count = 0
    place = mate[0]
    while place != ends - 1:
        # A segment runs from an odd rank to the even one after it.
        i = (place - 1) | 1
        move.segments[move.count] = Segment(
            end_position(ranked[i]), end_position(ranked[i + 1]), i != place, False)
        move.count += 1
        place = mate[2 * i + 1 - place]
    return move.count == exchange.cuts - 1


cdef inline void shift_of(Move* move, int first, int last, bint is_reversed,
                          int edge) noexcept nogil:
    # The move that puts first .. last into an edge that does not touch them.
    cdef bint is_onward = edge > last
    move.count = 2
    move.first, move.last = min(first, edge + 1), max(last, edge)
    move.segments[<int>is_onward] = Segment(first, last, is_reversed, False)
    move.segments[1 - is_onward] = (Segment(last + 1, edge, False, False) if is_onward
                                    else Segment(edge + 1, first - 1, False, False))


cdef inline int count_displaced(Move* move) noexcept nogil:
    # Marks, longest first, the forward segments that can keep their order: these *stay*.
    # Returns the number of cities in all the others.
    cdef int i, pick, longest, pending = 0, displaced = move.last - move.first + 1
    for i in range(move.count):
        move.segments[i].stays = False
        pending |= (not move.segments[i].is_reversed) << i
    while pending:
        pick, longest = 0, 0
        for i in range(move.count):
            if pending >> i & 1 and size(&move.segments[i]) > longest:
                pick, longest = i, size(&move.segments[i])
        move.segments[pick].stays = True
        displaced -= longest
        pending ^= 1 << pick
        for i in range(move.count):
            if (i < pick) != (move.segments[i].first < move.segments[pick].first):
                pending &= ~(1 << i)
    return displaced


cdef Move move_of(segments)
