"""Places along Hilbert's space-filling curve."""

from libc.stdint cimport uint32_t, uint64_t

import numpy as np


def curve_places(const double[:, ::1] points):
    """Returns the place along the curve of each point in the unit square.

    With 32 bits a side, a map stays apart even beside a far outlier.
    """
    cdef uint64_t[::1] places = np.empty(points.shape[0], np.uint64)
    cdef uint64_t place
    cdef uint32_t x, y, right, upper, mirror, swap
    cdef Py_ssize_t k
    cdef int bit
    with nogil:
        for k in range(points.shape[0]):
            x = <uint32_t>(min(points[k, 0], 1.0) * 4294967295.0)
            y = <uint32_t>(min(points[k, 1], 1.0) * 4294967295.0)
            place = 0
            for bit in range(31, -1, -1):
                right, upper = x >> bit & 1, y >> bit & 1
                place = 4 * place + (3 * right ^ upper)
                mirror, swap = -(right & ~upper), (x ^ y) & (upper - 1)
                x, y = x ^ swap ^ mirror, y ^ swap ^ mirror
            places[k] = place
    return np.asarray(places)
