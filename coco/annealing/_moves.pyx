"""The move algebra is inline in the .pxd. This is its door for Python."""


def segments_of(ends):
    """The (first, last, is_reversed) segments of an exchange, or None if it makes subtours."""
    cdef Exchange exchange
    cdef Move move
    exchange.cuts = len(ends) // 2
    for index, end in enumerate(ends):
        exchange.ends[index] = end
    if not trace(&exchange, &move):
        return None
    return [(move.segments[index].first, move.segments[index].last,
             move.segments[index].is_reversed) for index in range(move.count)]


cdef Move move_of(segments):
    cdef Move move
    move.count = len(segments)
    move.first = min([segment[0] for segment in segments])
    move.last = max([segment[1] for segment in segments])
    for index, (first, last, is_reversed) in enumerate(segments):
        move.segments[index] = Segment(first, last, is_reversed, False)
    return move
