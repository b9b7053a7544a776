# What every search kernel is handed besides its route: random numbers and a reason to stop.

from cpython.time cimport perf_counter
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

cimport cython

from coco.support._compiler cimport read_shared

cdef struct Padding:    # keeps what one thread writes off the cache lines that others use
    char unused[128]    # two lines, as processors fetch them in pairs


cdef inline double clock_seconds() noexcept nogil:
    return perf_counter()


@cython.final
cdef class Stop:
    cdef double deadline  # on clock_seconds(); a request moves it to minus infinity
    cdef Stop outer       # comes due with this one too; or None
    cdef double next_listening          # when to run Python's signal handlers; mostly never
    cdef readonly object interruption   # what one of those has raised

    cdef void listen(self) noexcept with gil

    cdef inline bint reached(self) noexcept nogil:
        cdef double now = clock_seconds()
        if now >= self.next_listening:
            self.listen()
        return now >= min(
            read_shared(&self.deadline),
            read_shared(&self.outer.deadline) if self.outer is not None else INFINITY)


@cython.final
cdef class Random:
    # SplitMix64. One generator belongs to one thread.
    cdef Padding ahead
    cdef uint64_t state
    cdef Padding behind

    cdef inline uint64_t bits(self) noexcept nogil:
        self.state += 0x9E3779B97F4A7C15ULL
        cdef uint64_t mixed = self.state
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
        return mixed ^ (mixed >> 31)

    cdef inline int below(self, int limit) noexcept nogil:
        return <int>(((self.bits() >> 32) * <uint64_t>limit) >> 32)

    cdef inline double uniform(self) noexcept nogil:
        # Returns a number strictly between 0 and 1, so that its logarithm is finite.
        return ((self.bits() >> 12) + 0.5) * (1.0 / 4503599627370496.0)
