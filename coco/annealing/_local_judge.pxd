cimport cython

from coco.annealing._moves cimport Move
from coco.annealing._track cimport Judge, Track


@cython.final
cdef class LocalJudge(Judge):
    cdef Track track
    cdef bint may_repick        # without it, the plan is fixed and every move is walked
    cdef int walk_limit         # the longest span that is walked
    cdef int repick_span        # from this span on, a walk also repicks
    cdef int carry_limit        # the most cities that a longer move may displace

    cdef double walk(self, const Move* move, bint repick) noexcept nogil
    cdef double carry(self, const Move* move) noexcept nogil
    cdef void apply_walk(self, Move* move, bint repick) noexcept nogil
    cdef void apply_carry(self, const Move* move) noexcept nogil
