#include "sparse/product.h"

#include "base/threads.h"
#include "sparse/kernels.h"

void xcmg_blocks_apply(const xcmg_blocks *matrix, double factor, const double *x, const double *z,
                       double *y, int threads)
{
    const xcmg_kernels *kernels = xcmg_best_kernels(matrix->block);
    const int parts = xcmg_blocks_threads(matrix, threads);
    int32_t start[XCMG_MAX_THREADS + 1];
    xcmg_blocks_partition(matrix, parts, start);
    XCMG_PARALLEL_FOR(parts)
    for (int part = 0; part < parts; part++)
        kernels->apply(matrix, start[part], start[part + 1], factor, x, z, y);
}
