cimport cython

from coco.support._control cimport Random
from coco._core cimport Problem


@cython.final
cdef class EdgeAssembly:
    # split() two parents; then for each child: copy_parent(), swap() cycles, and finish().
    # After adopt_child(), the child stands in for parent A, and only cycles that fit() may be used.
    cdef Problem problem
    cdef Random random
    cdef const int[::1] first_neighbour, neighbours
    cdef int[:, :, ::1] links     # by parent and city: the one before and the one after
    cdef int[:, :, ::1] unused    # likewise, but only differing edges that are in no cycle yet
    cdef int[:, ::1] child        # by city: its two neighbours
    cdef int[::1] path            # the alternating walk; its even steps are A's edges
    cdef int[:, ::1] path_index   # by city and parity: where it stands in the path, or -1
    cdef int[::1] cycle_cities    # of all cycles, each from the start of an A edge
    cdef int[::1] cycle_start     # by cycle: its place in cycle_cities
    cdef int cycles
    cdef int[::1] subtour, subtour_size
    cdef int[::1] members         # of one subtour; after finish(), the child

    cdef void split(self, const int* tour_a, const int* tour_b) noexcept nogil
    cdef void copy_parent(self) noexcept nogil
    cdef bint fits(self, int cycle) noexcept nogil
    cdef void swap(self, int cycle) noexcept nogil
    cdef void finish(self) noexcept nogil
    cdef void adopt_child(self) noexcept nogil
    cdef void _set_parent(self, int parent, const int* tour) noexcept nogil
    cdef void _walk_cycles(self, int start) noexcept nogil
    cdef int _list_members(self, int start) noexcept nogil
    cdef void _join_subtours(self) noexcept nogil
    cdef void _join(self, int name) noexcept nogil

    cdef inline void _relink(self, int city, int old, int new) noexcept nogil:
        self.child[city, <int>(self.child[city, 0] != old)] = new
