/* Short vectors for the panel kernels. */
#ifndef XCMG_SPARSE_CHOLESKY_LANES_H
#define XCMG_SPARSE_CHOLESKY_LANES_H

#include "sparse/cholesky/panel.h"

typedef double xcmg_lanes
    __attribute__((vector_size(XCMG_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

#define XCMG_LANES_AT(pointer) (*(xcmg_lanes *)(pointer))
#define XCMG_UNROLLED _Pragma("GCC unroll 4")

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define XCMG_CLONED __attribute__((target_clones("fma", "default"), optimize("fp-contract=fast")))
#else
#define XCMG_CLONED
#endif

#endif
