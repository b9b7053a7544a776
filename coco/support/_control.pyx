"""Random numbers and the stop signal, both usable without the GIL."""

from cpython.exc cimport PyErr_CheckSignals

cimport cython

from coco.support._compiler cimport write_shared

cdef double LISTENING_SECONDS = 0.02


@cython.final
cdef class Stop:
    """Comes due after `seconds`, or when any thread requests it.

    One that `listens` also comes due on Ctrl-C, which a kernel in the main thread would not hear.
    """

    def __init__(self, double seconds=INFINITY, bint listens=False):
        self.deadline = clock_seconds() + seconds
        self.next_listening = clock_seconds() + LISTENING_SECONDS if listens else INFINITY

    cdef void listen(self) noexcept with gil:
        cdef Stop whole = self if self.outer is None else self.outer
        self.next_listening = clock_seconds() + LISTENING_SECONDS
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            whole.interruption = error
            whole.request()

    def request(self):
        write_shared(&self.deadline, -INFINITY)

    def within(self, double seconds):
        """Returns a stop for one step of the run: due after `seconds`, or when the run's is."""
        cdef Stop inner = Stop(min(seconds, self.seconds_left))
        inner.outer = self if self.outer is None else self.outer
        inner.next_listening = self.next_listening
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
