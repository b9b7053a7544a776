"""Lets tests call the functions on moves, which are inline in the .pxd."""


def segments_of(ends):
    """Returns the (first, last, is_reversed) segments of an exchange, or None if it makes subtours.

    The tour is 0, 1, 2 and so on, with end 2e at city e. New edges join `ends` in pairs.
    """
    cdef Exchange exchange
    cdef Move move
    edges = list(dict.fromkeys([end // 2 for end in ends]))
    exchange.cuts = len(edges)
    for cut, edge in enumerate(edges):
        exchange.keys[cut] = exchange.cities[2 * cut] = edge
        exchange.cities[2 * cut + 1] = edge + 1
    ours = [2 * edges.index(end // 2) + end % 2 for end in ends]
    for end, other in zip(ours[::2], ours[1::2]):
        join(&exchange, end, other)
    if not trace(&exchange, &move):
        return None
    return [(move.segments[index].first, move.segments[index].last,
             move.segments[index].is_reversed) for index in range(move.count)]
