cimport cython

from coco.support._control cimport Random
from coco.annealing._moves cimport Exchange, Move, join
from coco.annealing._track cimport Judge, Track

cdef enum:
    WIDTH = 8           # candidate neighbours per city

cdef struct Neighbours:     # nearest first, padded at an infinite distance
    float distance[WIDTH]
    int city[WIDTH]

cdef extern from *:
    """
    #ifdef __SSE2__
    #include <emmintrin.h>
    #endif
    /* A bit for each of eight neighbours that is nearer than `room`, and is neither a nor b. */
    static inline int plain_slots(const float *distance, const int *city, float room, int a,
                                  int b) {
        int slots = 0;
        for (int slot = 0; slot < 8; slot++)
            slots |= ((distance[slot] < room) & (city[slot] != a) & (city[slot] != b)) << slot;
        return slots;
    }
    #ifdef __SSE2__  /* which is part of every x86-64 */
    static inline int open_slots(const float *distance, const int *city, float room, int a, int b) {
        int slots = 0;
        for (int half = 0; half < 8; half += 4) {
            __m128i cities = _mm_loadu_si128((const __m128i *)(city + half));
            __m128i linked = _mm_or_si128(_mm_cmpeq_epi32(cities, _mm_set1_epi32(a)),
                                          _mm_cmpeq_epi32(cities, _mm_set1_epi32(b)));
            __m128 near = _mm_cmplt_ps(_mm_loadu_ps(distance + half), _mm_set1_ps(room));
            slots |= _mm_movemask_ps(_mm_andnot_ps(_mm_castsi128_ps(linked), near)) << half;
        }
        return slots;
    }
    #else
    #define open_slots plain_slots
    #endif
    """
    int plain_slots(const float* distance, const int* city, float room, int a, int b) noexcept nogil
    int open_slots(const float* distance, const int* city, float room, int a, int b) noexcept nogil

cdef struct Reach:      # how far a generator looks; lengths are in mean edges
    int depth           # the most edges that a chain cuts; at most MAX_CUTS
    int draws           # random steps compared at each depth, at most 7: more is greedier
    double slack        # what an open chain may be behind its threshold
    double hope         # what a move across the whole tour may gain by its new order
    int least_span      # moves within fewer positions are not wanted
    int most_subtour    # larger subtours are not patched
    int patch_tries


cdef inline void shift(Track track, Exchange* exchange, int first, int last, bint is_reversed,
                       int tail) noexcept nogil:
    # The exchange that puts first .. last into the edge that leaves `tail`.
    cdef int start = track.cut(exchange, 0, first, 1), end = track.cut(exchange, 1, last, 0)
    cdef int target = track.cut(exchange, 2, tail, 0)
    exchange.cuts = 3
    join(exchange, start ^ 1, end ^ 1)
    join(exchange, target, end if is_reversed else start)
    join(exchange, target ^ 1, start if is_reversed else end)


@cython.final
cdef class Proposals:
    # Thresholds and gains are in units of time: gain / R.
    cdef Track track
    cdef Random random
    cdef const Neighbours[::1] neighbours    # by city

    cdef bint chain(self, int city, double threshold, const Reach* reach,
                    Judge judge) noexcept nogil
    cdef bint relocate(self, int first, double threshold, Judge judge) noexcept nogil
    cdef bint _patch(self, Exchange* exchange, const Move* cycle, double gain, double threshold,
                     const Reach* reach, Judge judge) noexcept nogil
