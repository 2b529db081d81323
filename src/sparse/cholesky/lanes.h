/* Short vectors for the panel kernels. */
#ifndef XCMG_SPARSE_CHOLESKY_LANES_H
#define XCMG_SPARSE_CHOLESKY_LANES_H

#include "sparse/cholesky/panel.h"

typedef double xcmg_lanes
    __attribute__((vector_size(XCMG_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

#define XCMG_LANES_AT(pointer) (*(xcmg_lanes *)(pointer))
#define XCMG_UNROLLED _Pragma("GCC unroll 4")

/* NOLINTBEGIN(bugprone-macro-parentheses) */

/* Defines the function `name`, which runs `statement` as compiled for the processor at hand. All
 * that the statement inlines exists once for the baseline and once for AVX with fused
 * multiply-adds. */
#if defined(__x86_64__)
#ifdef __clang__
#define XCMG_FUSED __attribute__((target("avx,fma")))
#else
#define XCMG_FUSED __attribute__((target("avx,fma"), optimize("fp-contract=fast")))
#endif
#define XCMG_DISPATCHED(name, parameters, arguments, statement)                                    \
    XCMG_FUSED static void name##_fused parameters                                                 \
    {                                                                                              \
        statement;                                                                                 \
    }                                                                                              \
    static void name parameters                                                                    \
    {                                                                                              \
        if (__builtin_cpu_supports("fma"))                                                         \
            name##_fused arguments;                                                                \
        else                                                                                       \
            statement;                                                                             \
    }
#else
#define XCMG_DISPATCHED(name, parameters, arguments, statement)                                    \
    static void name parameters                                                                    \
    {                                                                                              \
        statement;                                                                                 \
    }
#endif

/* NOLINTEND(bugprone-macro-parentheses) */

#endif
