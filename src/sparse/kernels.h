/* The inner loops of products and sweeps, in a plain and a SIMD version chosen at run time. */
#ifndef XCMG_SPARSE_KERNELS_H
#define XCMG_SPARSE_KERNELS_H

#include "sparse/packed.h"
#include "sparse/smoother.h"

/* Consecutive nodes with one stencil, in which no node reaches those 2, 4 or 6 places away. A
 * forward sweep relaxes the nodes at even places and then those at odd places, so that four at a
 * time are independent of each other. */
typedef struct {
    int32_t first, count;
} xcmg_node_run;

/* Runs to sweep, each with the inverse of its diagonal block. */
typedef struct {
    const xcmg_node_run *run;
    const double *inverse; /* SIMD may read one double past the last block */
    int32_t count;
} xcmg_run_list;

typedef struct {
    /* y = z + factor M x on block rows first to end - 1. z may be y, or NULL for zero. */
    void (*apply)(const xcmg_blocks *matrix, int32_t first, int32_t end, double factor,
                  const double *x, const double *z, double *y);
    /* x_i += inverse (b - M x)_i for each node of each run. */
    void (*relax)(const xcmg_blocks *matrix, xcmg_run_list runs, xcmg_direction direction,
                  const double *b, double *x);
    /* One row times x, into `sum`, which has room for four. The entries are read in the direction
     * of the sweep, which keeps the memory's prefetcher ahead. */
    void (*packed_sum)(const xcmg_packed *rows, int32_t row, xcmg_direction direction,
                       const double *x, double *sum);
    /* As relax, for runs of single nodes whose rows are those of `rows` from `first` on. */
    void (*relax_packed)(const xcmg_packed *rows, int32_t first, xcmg_run_list runs,
                         xcmg_direction direction, const double *b, double *x);
} xcmg_kernels;

const xcmg_kernels *xcmg_plain_kernels(void);

/* NULL unless the processor has AVX2 and FMA and the block size gains from them. */
const xcmg_kernels *xcmg_avx2_kernels(int block);

static inline const xcmg_kernels *xcmg_best_kernels(int block)
{
    const xcmg_kernels *tuned = xcmg_avx2_kernels(block);
    return tuned ? tuned : xcmg_plain_kernels();
}

#endif
