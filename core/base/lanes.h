/* Floats side by side, as many as one register holds, for the files named *_lanes.c.
 *
 * C's operators work on them, also with a plain number on one side. A comparison gives a mask, with all the bits of a
 * lane set or clear. Every operation rounds as IEEE 754 says and none is fused, so all paths give the same bits. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(LANES_AVX512)
#include <immintrin.h>
#define LANES 16
#define LANES_TABLE(name) name##_avx512
#define LANES_INTRINSIC(name) _mm512_##name
#elif defined(LANES_AVX2)
#include <immintrin.h>
#define LANES 8
#define LANES_TABLE(name) name##_avx2
#define LANES_INTRINSIC(name) _mm256_##name
#else
#define LANES 4
#define LANES_TABLE(name) name##_portable
#endif

/* A call would pass every vector through memory. Under a sanitizer, so much inlining takes minutes to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define LANES_INLINE static inline
#else
#define LANES_INLINE static inline __attribute__((always_inline))
#endif

typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t ints __attribute__((vector_size(LANES * sizeof(int32_t))));
typedef uint32_t uints __attribute__((vector_size(LANES * sizeof(uint32_t))));

LANES_INLINE floats splat(float value)
{
    return value - (floats){0};
}

LANES_INLINE floats lanes_load(const float *from)
{
    floats values;
    memcpy(&values, from, sizeof values);
    return values;
}

LANES_INLINE void lanes_store(float *to, floats values)
{
    memcpy(to, &values, sizeof values);
}

/* 0, 1, 2 and so on. */
LANES_INLINE ints lanes_count(void)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    ints values;
    memcpy(&values, numbers, sizeof values);
    return values;
}

LANES_INLINE floats to_floats(ints values)
{
    return __builtin_convertvector(values, floats);
}

/* Towards zero. */
LANES_INLINE ints to_ints(floats values)
{
    return __builtin_convertvector(values, ints);
}

/* The values where the mask is set, and 0 elsewhere. */
LANES_INLINE floats only_where(ints mask, floats values)
{
    return (floats)(mask & (ints)values);
}

LANES_INLINE floats choose(ints mask, floats if_set, floats if_clear)
{
    return (floats)((mask & (ints)if_set) | (~mask & (ints)if_clear));
}

LANES_INLINE floats lanes_abs(floats values)
{
    return (floats)((ints)values & INT32_MAX);
}

/* Given a NaN, these two yield their second argument. */
LANES_INLINE floats lanes_min(floats a, floats b)
{
#ifdef LANES_INTRINSIC
    return LANES_INTRINSIC(min_ps)(a, b);
#else
    return choose(a < b, a, b);
#endif
}

LANES_INLINE floats lanes_max(floats a, floats b)
{
#ifdef LANES_INTRINSIC
    return LANES_INTRINSIC(max_ps)(a, b);
#else
    return choose(a > b, a, b);
#endif
}

LANES_INLINE floats not_negative(floats values)
{
    return lanes_max(values, splat(0));
}

LANES_INLINE floats lanes_sqrt(floats values)
{
#ifdef LANES_INTRINSIC
    return LANES_INTRINSIC(sqrt_ps)(values);
#else
    return (floats){sqrtf(values[0]), sqrtf(values[1]), sqrtf(values[2]), sqrtf(values[3])};
#endif
}

LANES_INLINE floats lanes_floor(floats values)
{
#ifdef LANES_INTRINSIC
    return LANES_INTRINSIC(floor_ps)(values);
#else
    floats whole = to_floats(to_ints(values));
    return whole - only_where(values < whole, splat(1));
#endif
}

/* One bit for each lane of a mask, the first lowest. */
LANES_INLINE unsigned lanes_bits(ints mask)
{
#if defined(LANES_AVX512)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(LANES_AVX2)
    return (unsigned)_mm256_movemask_ps((floats)mask);
#else
    ints bits = mask & (ints){1, 2, 4, 8};
    bits |= __builtin_shufflevector(bits, bits, 2, 3, 0, 1);
    return (unsigned)(bits[0] | bits[1]);
#endif
}

LANES_INLINE bool any_lane(ints mask)
{
    return lanes_bits(mask) != 0;
}

/* Single loads. The gather instruction is slower on AMD's processors, and on Intel's with current microcode. */
LANES_INLINE floats lanes_gather(const float *table, ints index)
{
    volatile union {
        ints all;
        uint32_t each[LANES];
    } at = {index};
#define FOUR_FROM(first)                                                                                               \
    table[at.each[first]], table[at.each[(first) + 1]], table[at.each[(first) + 2]], table[at.each[(first) + 3]]
#if LANES == 16
    return (floats){FOUR_FROM(0), FOUR_FROM(4), FOUR_FROM(8), FOUR_FROM(12)};
#elif LANES == 8
    return (floats){FOUR_FROM(0), FOUR_FROM(4)};
#else
    return (floats){FOUR_FROM(0)};
#endif
#undef FOUR_FROM
}

LANES_INLINE float highest_lane(floats values)
{
#if defined(LANES_AVX512)
    return _mm512_reduce_max_ps(values);
#elif defined(LANES_AVX2)
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(values), _mm256_extractf128_ps(values, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
#else
    floats half = lanes_max(values, __builtin_shufflevector(values, values, 2, 3, 0, 1));
    return half[0] > half[1] ? half[0] : half[1];
#endif
}

/* The one operation whose rounding depends on the path. */
LANES_INLINE float lanes_sum(floats values)
{
#if defined(LANES_AVX512)
    return _mm512_reduce_add_ps(values);
#elif defined(LANES_AVX2)
    __m128 half = _mm256_castps256_ps128(values) + _mm256_extractf128_ps(values, 1);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
#else
    return (values[0] + values[2]) + (values[1] + values[3]);
#endif
}

/* For a base from 1e-12 to 1 and an exponent from 0 to 1, within 0.015 %. */
LANES_INLINE floats lanes_power(floats base, float exponent)
{
    const int32_t root_half_bits = 0x3F3504F3;
    const int mantissa_bits = 23;
    /* base = 2^octaves * (1 + x), where x is small enough for the logarithm's series to be short. */
    ints octaves = ((ints)base - root_half_bits) >> mantissa_bits;
    floats x = (floats)((ints)base - (ints)((uints)octaves << mantissa_bits)) - 1;
    floats ratio = x / (x + 2);
    floats scaled =
        to_floats(octaves) * exponent + ratio * (2 * (float)M_LOG2E * exponent) * (1 + ratio * ratio * (1.0F / 3));
    floats whole = lanes_floor(scaled + 0.5F);
    floats rest = (scaled - whole) * (float)M_LN2;
    floats squared = rest * rest;
    floats series = (1 + rest) + squared * ((0.5F + rest * (1.0F / 6)) + squared * (1.0F / 24));
    return (floats)((ints)series + (ints)((uints)to_ints(whole) << mantissa_bits));
}
