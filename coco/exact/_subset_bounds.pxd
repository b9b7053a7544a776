cimport cython

from coco.support._control cimport Stop
from coco._core cimport Problem


@cython.final
cdef class SubsetBounds:
    # A *cell* is a set of visited cities (bit c - 1 for city c) and the last of them.
    cdef Problem problem
    cdef int others                  # cities besides city 0
    cdef int levels
    cdef double level_step           # load between levels
    cdef double[::1] level_rate
    cdef double[:, ::1] distance
    cdef double[::1] way_home        # by cell: the shortest way through the rest and home
    cdef float[:, ::1] on_arrival    # by cell and level: before the last city's items are picked
    cdef double[:, ::1] stages       # by item of one city, and level: before that item is decided

    cdef bint fill(self, Stop stop) noexcept nogil
    cdef double stage(self, int visited, int city) noexcept nogil

    cdef inline Py_ssize_t cell(self, int visited, int city) noexcept nogil:
        # Returns the cell's index. The city's own bit is always set, so it is left out.
        cdef int below = (1 << (city - 1)) - 1
        return <Py_ssize_t>((visited & below) | (visited >> 1 & ~below)) * self.others + city - 1

    cdef inline double at(self, int stage, double load, double way_home) noexcept nogil:
        # Returns the bound at this load. Load above the next lower level costs at least its extra
        # rate, all the way home.
        cdef int level = min(<int>(load / self.level_step), self.levels - 1)
        return self.stages[stage, level] - way_home * (
            self.problem.rate(load) - self.level_rate[level])
