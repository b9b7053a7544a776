"""Random numbers and the stop signal, both usable without the GIL."""

from libc.math cimport INFINITY

cimport cython


@cython.final
cdef class Stop:
    """Comes due after `seconds`, or when any thread requests it."""

    def __init__(self, double seconds=INFINITY):
        self.deadline = clock_seconds() + seconds

    def request(self):
        self.deadline = -INFINITY

    @property
    def due(self):
        return self.reached()

    @property
    def seconds_left(self):
        return max(0.0, self.deadline - clock_seconds())


@cython.final
cdef class Random:
    def __init__(self, uint64_t seed):
        self.state = seed

    def draw_below(self, int limit):
        return self.below(limit)

    def draw_uniform(self):
        return self.uniform()
