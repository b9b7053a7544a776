# What every search kernel is handed besides its route: random numbers and a reason to stop.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cimport cython


cdef extern from *:
    """
    static inline double read_shared(const double *place) {
        double value;
        __atomic_load(place, &value, __ATOMIC_RELAXED);
        return value;
    }
    static inline void write_shared(double *place, double value) {
        __atomic_store(place, &value, __ATOMIC_RELAXED);
    }
    """
    double read_shared(const double* place) noexcept nogil
    void write_shared(double* place, double value) noexcept nogil


cdef struct Padding:    # keeps what one thread writes off the cache lines that others use
    char unused[128]    # two lines, as processors fetch them in pairs


cdef inline double clock_seconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


@cython.final
cdef class Stop:
    cdef double deadline  # on clock_seconds(); a request moves it to minus infinity
    cdef Stop outer       # comes due with this one too; or None

    cdef inline bint reached(self) noexcept nogil:
        return clock_seconds() >= min(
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
