cimport cython

from coco.crossover._cycles cimport AlternatingCycles


@cython.final
cdef class EdgeAssembly(AlternatingCycles):
    # split() two parents; then for each child: copy_parent(), swap() cycles, and finish().
    # After adopt_child(), the child stands in for parent A, and only cycles that fit() may be used.
    # A parent's links are the city before and the city after, in that order.
    cdef const int[::1] first_neighbour, neighbours
    cdef int[::1] subtour, subtour_size
    cdef int[::1] members         # of one subtour; after finish(), the child

    cdef void split(self, const int* tour_a, const int* tour_b) noexcept nogil
    cdef void finish(self) noexcept nogil
    cdef void adopt_child(self) noexcept nogil
    cdef void _set_parent(self, int parent, const int* tour) noexcept nogil
    cdef int _list_members(self, int start) noexcept nogil
    cdef void _join_subtours(self) noexcept nogil
    cdef void _join(self, int name) noexcept nogil
