from coco.support._control cimport Random
from coco._core cimport Problem


cdef class AlternatingCycles:
    # Fill `links`, and find_cycles(). Then for each child: copy_parent(), and swap() cycles.
    cdef Problem problem
    cdef Random random
    cdef int[:, :, ::1] links     # by parent and city: its two neighbours
    cdef int[:, :, ::1] unused    # likewise, but only differing edges that are in no cycle yet
    cdef int[:, ::1] child        # by city: its two neighbours
    cdef int[::1] path            # the alternating walk; its even steps are A's edges
    cdef int[:, ::1] path_index   # by city and parity: where it stands in the path, or -1
    cdef int[::1] cycle_cities    # of all cycles, each from the start of an A edge
    cdef int[::1] cycle_start     # by cycle: its place in cycle_cities
    cdef int cycles

    cdef void find_cycles(self) noexcept nogil
    cdef void copy_parent(self) noexcept nogil
    cdef bint fits(self, int cycle) noexcept nogil
    cdef void swap(self, int cycle) noexcept nogil
    cdef void _walk_cycles(self, int start) noexcept nogil

    cdef inline void _relink(self, int city, int old, int new) noexcept nogil:
        self.child[city, <int>(self.child[city, 0] != old)] = new

    cdef inline void _exchange(self, int a, int b, int c, int d) noexcept nogil:
        # The edges a-b and c-d become a-c and b-d.
        self._relink(a, b, c)
        self._relink(b, a, d)
        self._relink(c, d, a)
        self._relink(d, c, b)
