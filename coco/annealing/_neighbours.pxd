# Each city's candidate neighbours, in one cache line.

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
