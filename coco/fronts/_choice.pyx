"""The subset of a front that has the largest hypervolume (Bringmann, Friedrich, Klitzke 2014).

With points by rising time, the best area that ends in point i is the most, over the point l before
it, of  area[l] + room[i] * (profit[i] - profit[l]),  where room is the time left to the reference.
Each l is a line in room[i], so one pass along their upper envelope settles one more point.
"""

import numpy as np


def best_subset(const double[::1] room, const double[::1] profit, int size):
    """Returns the indices of `size` points. Room must fall and profit rise, both strictly."""
    cdef int layer, i, low, high, count = room.shape[0]
    if count <= size:
        return np.arange(count)
    cdef double[:, ::1] area = np.zeros((2, count))
    cdef int[:, ::1] previous = np.zeros((size, count), np.intc)
    cdef int[::1] envelope = np.empty(count, np.intc)
    cdef const double* old
    cdef double* new
    with nogil:
        for i in range(count):
            area[0, i] = room[i] * profit[i]
        for layer in range(1, size):
            old, new, low, high = &area[1 - layer % 2, 0], &area[layer % 2, 0], 0, 0
            for i in range(layer, count):
                while high - low > 1 and is_covered(
                        old, &profit[0], envelope[high - 2], envelope[high - 1], i - 1):
                    high -= 1
                envelope[high], high = i - 1, high + 1
                while high - low > 1 and old[envelope[low + 1]] - old[envelope[low]] >= room[i] * (
                        profit[envelope[low + 1]] - profit[envelope[low]]):
                    low += 1
                previous[layer, i] = envelope[low]
                new[i] = old[envelope[low]] + room[i] * (profit[i] - profit[envelope[low]])
    chosen = [size - 1 + int(np.argmax(area[(size - 1) % 2, size - 1:]))]
    for layer in range(size - 1, 0, -1):
        chosen.insert(0, previous[layer, <int>chosen[0]])
    return np.array(chosen)


cdef inline bint is_covered(const double* area, const double* profit, int a, int b,
                            int c) noexcept nogil:
    # Returns whether c overtakes b no later than b overtakes a.
    return ((area[c] - area[b]) * (profit[b] - profit[a])
            >= (area[b] - area[a]) * (profit[c] - profit[b]))
