/* All C that depends on the compiler. Each function has a form in plain standard C, which MSVC gets,
   and which gives the same results. COCO_PLAIN_C selects it for any compiler. */

#ifndef COCO_COMPILER_H
#define COCO_COMPILER_H

#include <stdint.h>

#if !defined(__GNUC__) && !defined(COCO_PLAIN_C)
#define COCO_PLAIN_C
#endif

#ifdef _MSC_VER
#pragma fp_contract(off) /* Before Visual Studio 2022, /fp:precise allows fused multiply-add. */
#endif

static inline int plain_slots(const float *distance, const int *city, float room, int a, int b) {
    int slots = 0;
    for (int slot = 0; slot < 8; slot++)
        slots |= ((distance[slot] < room) & (city[slot] != a) & (city[slot] != b)) << slot;
    return slots;
}

#if defined(__SSE2__) && !defined(COCO_PLAIN_C) /* SSE2 is part of every x86-64. */

#include <emmintrin.h>

static inline int open_slots(const float *distance, const int *city, float room, int a, int b) {
    int slots = 0;
    for (int half = 0; half < 8; half += 4) {
        __m128i cities = _mm_loadu_si128((const __m128i *)(city + half));
        __m128i linked = _mm_or_si128(_mm_cmpeq_epi32(cities, _mm_set1_epi32(a)),
                                      _mm_cmpeq_epi32(cities, _mm_set1_epi32(b)));
        __m128 is_near = _mm_cmplt_ps(_mm_loadu_ps(distance + half), _mm_set1_ps(room));
        slots |= _mm_movemask_ps(_mm_andnot_ps(_mm_castsi128_ps(linked), is_near)) << half;
    }
    return slots;
}

#else
#define open_slots plain_slots
#endif

#ifdef COCO_PLAIN_C

/* Every 64-bit processor moves an aligned double in one piece. */
static inline double read_shared(const double *place) { return *(const volatile double *)place; }
static inline void write_shared(double *place, double value) { *(volatile double *)place = value; }

static inline int count_ones(uint64_t word) {
    word -= (word >> 1) & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + ((word >> 2) & UINT64_C(0x3333333333333333));
    word = (word + (word >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    return (int)((word * UINT64_C(0x0101010101010101)) >> 56);
}

static inline int trailing_zeros(uint64_t word) { return count_ones(~word & (word - 1)); }

static inline int leading_zeros(uint64_t word) {
    for (int shift = 1; shift < 64; shift *= 2)
        word |= word >> shift;
    return 64 - count_ones(word);
}

static inline int tally_keys(const int *keys, int key) {
    int sum = 0;
    for (int lane = 0; lane < 4; lane++)
        sum += (keys[lane] < key) + (keys[lane + 4] < key)
               + 8 * ((keys[lane] == key) | (keys[lane + 4] == key));
    return sum;
}

static inline float best_pick(const float *block, int blocks, float price, float *weight) {
    float worths[4] = {0}, weights[4] = {0};
    for (; blocks--; block += 8)
        for (int lane = 0; lane < 4; lane++) {
            float worth = block[lane + 4] - price * block[lane];
            worths[lane] += worth > 0 ? worth : 0;
            weights[lane] += worth > 0 ? block[lane] : 0;
        }
    *weight = (weights[0] + weights[2]) + (weights[1] + weights[3]);
    return (worths[0] + worths[2]) + (worths[1] + worths[3]);
}

#else /* GCC and Clang, whose vector types suit every processor */

typedef int ints4 __attribute__((vector_size(16), aligned(4), may_alias));
typedef float floats4 __attribute__((vector_size(16), aligned(4), may_alias));

static inline double read_shared(const double *place) {
    double value;
    __atomic_load(place, &value, __ATOMIC_RELAXED);
    return value;
}

static inline void write_shared(double *place, double value) {
    __atomic_store(place, &value, __ATOMIC_RELAXED);
}

#define trailing_zeros __builtin_ctzll
#define leading_zeros __builtin_clzll

static inline int tally_keys(const int *keys, int key) {
    ints4 low = ((const ints4 *)keys)[0], high = ((const ints4 *)keys)[1];
    ints4 sums = -((low < key) + (high < key) + (((low == key) | (high == key)) << 3));
    sums += (ints4){sums[2], sums[3], sums[0], sums[1]};
    return sums[0] + sums[1];
}

static inline float best_pick(const float *block, int blocks, float price, float *weight) {
    floats4 worths = {0}, weights = {0};
    for (const floats4 *at = (const floats4 *)block; blocks--; at += 2) {
        floats4 worth = at[1] - price * at[0];
        ints4 pays = worth > 0;
        worths += (floats4)((ints4)worth & pays);
        weights += (floats4)((ints4)at[0] & pays);
    }
    *weight = (weights[0] + weights[2]) + (weights[1] + weights[3]);
    return (worths[0] + worths[2]) + (worths[1] + worths[3]);
}

#endif
#endif
