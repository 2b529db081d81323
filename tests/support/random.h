/* Seeded random numbers that are the same on every platform. */
#ifndef XCMG_TESTS_RANDOM_H
#define XCMG_TESTS_RANDOM_H

#include <stdint.h>

/* Uniform in [low, high), from the top bits of a scrambled 64-bit congruential sequence. */
static inline double random_real(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    const uint64_t bits = (*seed ^ (*seed >> 31U)) * 6364136223846793005U;
    return low + (high - low) * (double)(bits >> 11U) * 0x1p-53;
}

/* Uniform in 0 to count - 1. */
static inline int random_below(uint64_t *seed, int count)
{
    return (int)random_real(seed, 0, count);
}

#endif
