# The move algebra: any k-opt move is a list of k - 1 segments of the present tour.
#
# Cut c frees two *ends*: end 2c at the tail of its edge, and end 2c + 1 at the head. An Exchange
# pairs up the ends of k cuts with new edges. Walking from the start of the tour along new edges and
# old segments gives the Move, which is a tour if it meets every segment.
#
# Only the order of the cuts matters, and that is the order of their tails' *keys*.

cdef enum:
    MAX_CUTS = 10

cdef struct Exchange:
    int cuts
    int keys[MAX_CUTS]          # by cut
    int cities[2 * MAX_CUTS]    # by end
    int mates[2 * MAX_CUTS]     # by end: the other end of its new edge

cdef struct Segment:
    int first, last             # cities, in their present order
    int key, width              # it has the keys after `key`, up to key + width
    bint is_reversed
    bint stays                  # set by displaced_width()

cdef struct Move:
    int before, after           # the cities on either side of what is rearranged
    int width                   # of all that
    int count
    Segment segments[MAX_CUTS]  # in their new order


cdef inline int entry(const Segment* segment) noexcept nogil:
    return segment.last if segment.is_reversed else segment.first


cdef inline int departure(const Segment* segment) noexcept nogil:
    return segment.first if segment.is_reversed else segment.last


cdef inline bint is_cut(const Exchange* exchange, int cuts, int key) noexcept nogil:
    cdef int cut
    cdef bint found = False
    for cut in range(cuts):
        found |= exchange.keys[cut] == key
    return found


cdef inline void join(Exchange* exchange, int end, int other) noexcept nogil:
    exchange.mates[end], exchange.mates[other] = other, end


cdef inline bint trace(const Exchange* exchange, Move* move) noexcept nogil:
    return trace_cuts(exchange, exchange.cuts, move)


cdef inline bint trace_cuts(const Exchange* exchange, int cuts, Move* move) noexcept nogil:
    # Returns whether the result is a tour. If not, `move` has the segments on the cycle through
    # city 0, and after those, up to cuts - 1, the segments that form subtours.
    cdef int ranked[MAX_CUTS]
    cdef int rank[MAX_CUTS]
    cdef int i, j, place, end, unmet = (1 << (cuts - 1)) - 1
    for i in range(cuts):
        place = 0
        for j in range(cuts):
            place += exchange.keys[j] < exchange.keys[i]
        rank[i], ranked[place] = place, i
    cdef int last_end = 2 * ranked[cuts - 1] + 1
    move.before, move.after = exchange.cities[2 * ranked[0]], exchange.cities[last_end]
    move.width = exchange.keys[ranked[cuts - 1]] - exchange.keys[ranked[0]]
    move.count, end = 0, exchange.mates[2 * ranked[0]]
    while end != last_end:
        # Segment s runs from the head of the cut of rank s to the tail of the next.
        place = rank[end >> 1] - 1 + (end & 1)
        move.segments[move.count] = segment_of(exchange, &ranked[place], not end & 1)
        move.count, unmet = move.count + 1, unmet ^ 1 << place
        end = exchange.mates[2 * ranked[place + (end & 1)] + 1 - (end & 1)]
    i = move.count
    for place in range(cuts - 1 if unmet else 0):
        if unmet >> place & 1:
            move.segments[i] = segment_of(exchange, &ranked[place], False)
            i += 1
    return not unmet


cdef inline Segment segment_of(const Exchange* exchange, const int* cuts,
                               bint is_reversed) noexcept nogil:
    cdef int key = exchange.keys[cuts[0]]
    return Segment(exchange.cities[2 * cuts[0] + 1], exchange.cities[2 * cuts[1]], key,
                   exchange.keys[cuts[1]] - key, is_reversed, False)


cdef inline int displaced_width(Move* move) noexcept nogil:
    # Marks, widest first, the forward segments that can keep their order: these *stay*.
    # Returns the width of all the others.
    cdef int i, pick, widest, pending = 0, displaced = move.width
    for i in range(move.count):
        pending |= (not move.segments[i].is_reversed) << i
    while pending:
        pick, widest = 0, 0
        for i in range(move.count):
            if pending >> i & 1 and move.segments[i].width > widest:
                pick, widest = i, move.segments[i].width
        move.segments[pick].stays = True
        displaced -= widest
        pending ^= 1 << pick
        for i in range(move.count):
            pending &= ~(((i < pick) != (move.segments[i].key < move.segments[pick].key)) << i)
    return displaced
