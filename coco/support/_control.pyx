"""Random numbers and the stop signal, both usable without the GIL."""

from libc.math cimport INFINITY

cimport cython


@cython.final
cdef class Stop:
    """Comes due after `seconds`, or when any thread requests it."""

    def __init__(self, double seconds=INFINITY):
        self.deadline = clock_seconds() + seconds

    def request(self):
        write_shared(&self.deadline, -INFINITY)

    def within(self, double seconds):
        """Returns a stop for one step of the run: due after `seconds`, or when the run's is."""
        cdef Stop inner = Stop(min(seconds, self.seconds_left))
        inner.outer = self if self.outer is None else self.outer
        return inner

    @property
    def due(self):
        return self.reached()

    @property
    def seconds_left(self):
        return 0.0 if self.reached() else max(0.0, self.deadline - clock_seconds())


@cython.final
cdef class Random:
    def __init__(self, uint64_t seed):
        self.state = seed

    def draw_below(self, int limit):
        return self.below(limit)

    def draw_uniform(self):
        return self.uniform()
