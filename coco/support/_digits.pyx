"""Whole numbers as text. Python's own way would hold the GIL for 0.1 s on a large solution."""

from libc.stdint cimport int64_t, uint64_t

import numpy as np

cdef enum:
    WIDEST = 21  # a sign, 19 digits and a comma


def comma_separated(const int64_t[::1] numbers):
    # Digits come last first, so the text is written from its end.
    cdef unsigned char[::1] text = np.empty(WIDEST * numbers.shape[0], np.uint8)
    cdef Py_ssize_t k, start = text.shape[0]
    cdef uint64_t rest
    with nogil:
        for k in range(numbers.shape[0] - 1, -1, -1):
            rest = -<uint64_t>numbers[k] if numbers[k] < 0 else <uint64_t>numbers[k]
            while True:
                start -= 1
                text[start], rest = 48 + rest % 10, rest // 10
                if not rest:
                    break
            if numbers[k] < 0:
                start -= 1
                text[start] = b"-"
            if k:
                start -= 1
                text[start] = b","
    return np.asarray(text)[start:].tobytes().decode()
