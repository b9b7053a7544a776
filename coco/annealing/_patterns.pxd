# Whether a closed chain is a tour depends only on its *pattern*: the order of its cuts along the
# tour, and the side of each. A pattern is a number, with one digit for each cut.


cdef inline int extended(int pattern, int cut, int rank, int side) noexcept nogil:
    # Returns the pattern with one more cut. `rank` of the earlier cuts come before it in the tour.
    return pattern * (2 * cut + 2) + 2 * rank + side


cdef inline int loose_ends(int pattern, int cuts) noexcept nogil:
    # Returns a bit for each cut that starts a segment of a subtour, and 8 bits higher one for each
    # cut that ends one. Ends are numbered along the tour, so segment s lies between the ends
    # 2s + 1 and 2s + 2.
    cdef int ends[8]
    cdef int mates[17]
    cdef int _step, cut, other, end, met = 0, found = 0
    for cut in range(cuts - 1, -1, -1):
        ends[cut], pattern = pattern % (2 * cut + 2), pattern // (2 * cut + 2)
    for cut in range(cuts):
        for other in range(cut):
            ends[other] += 2 * (ends[other] >> 1 >= ends[cut] >> 1)
    for cut in range(cuts):
        end = ends[cut - 1 if cut else cuts - 1] ^ 1
        mates[ends[cut]], mates[end] = end, ends[cut]
    mates[2 * cuts], end = 2 * cuts - 1, mates[0]  # a walk that has come home stays there
    for _step in range(cuts - 1):
        met, end = met | 1 << (end - 1 >> 1), mates[(end - 1 ^ 1) + 1]
    met = ~met & (1 << cuts - 1) - 1
    for cut in range(cuts):
        found |= (met >> (ends[cut] >> 1) & 1) << cut | (2 * met >> (ends[cut] >> 1) & 1) << cut + 8
    return found
