cimport cython

from coco.search._moves cimport Move
from coco.search._track cimport Judge, Track


@cython.final
cdef class LocalJudge(Judge):
    cdef Track track
    cdef public bint may_repick     # without it, the plan is fixed and every move is walked
    cdef public int walk_limit      # the longest span that is walked
    cdef public int carry_limit     # the most cities that a longer move may displace
    cdef public int repick_span     # from this span on, a walk also repicks
    cdef public double far_hope, near_hope
    cdef readonly long long walked, carried

    cdef double walk(self, const Move* move, bint repick) noexcept nogil
    cdef double carry(self, const Move* move) noexcept nogil
    cdef void apply_walk(self, Move* move, bint repick) noexcept nogil
    cdef void apply_carry(self, const Move* move) noexcept nogil
