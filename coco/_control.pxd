# What every search kernel is handed besides its route: random numbers and a reason to stop.

from libc.stdint cimport uint64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cimport cython


cdef inline double clock_seconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


@cython.final
cdef class Stop:
    cdef double deadline  # on clock_seconds(); a request moves it to minus infinity

    cdef inline bint reached(self) noexcept nogil:
        return clock_seconds() >= self.deadline


@cython.final
cdef class Random:
    # SplitMix64. One generator belongs to one thread.
    cdef uint64_t state

    cdef inline uint64_t bits(self) noexcept nogil:
        self.state += 0x9E3779B97F4A7C15ULL
        cdef uint64_t mixed = self.state
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
        return mixed ^ (mixed >> 31)

    cdef inline int below(self, int limit) noexcept nogil:
        return <int>(((self.bits() >> 32) * <uint64_t>limit) >> 32)

    cdef inline double uniform(self) noexcept nogil:
        # Strictly between 0 and 1, so that its logarithm is finite.
        return ((self.bits() >> 12) + 0.5) * (1.0 / 4503599627370496.0)
