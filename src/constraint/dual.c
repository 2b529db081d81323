#include "constraint/dual.h"

#include <math.h>

#include "sparse/convert.h"

/* A row without weight gets a diagonal so large that it takes no force, which spares the matrix any
 * change off its diagonal. */
static const double released = 1e40;

xcmg_status xcmg_dual_create(xcmg_pool *pool, const double *diagonal, const xcmg_csr *B, int threads,
                             xcmg_dual *dual)
{
    XCMG_SCRATCH(scratch);
    xcmg_csr none, transpose;
    *dual = (xcmg_dual){.B = B};
    XCMG_NEW(pool, dual->compliance, B->columns);
    XCMG_NEW(pool, dual->gram_diagonal, B->rows);
    XCMG_NEW(pool, dual->weights, B->rows);
    XCMG_NEW(pool, dual->forces, B->rows);
    for (int32_t j = 0; j < B->columns; j++)
        dual->compliance[j] = 1 / diagonal[j];
    XCMG_TRY(xcmg_csr_create(&scratch, B->rows, B->rows, 0, &none));
    XCMG_TRY(xcmg_blocks_from_csr(pool, &none, 1, 1, &dual->empty));
    XCMG_TRY(xcmg_csr_transpose(&scratch, B, &transpose));
    XCMG_TRY(xcmg_penalty_matrix_create(pool, &dual->empty, &transpose, NULL, NULL, 1, &dual->gram));
    xcmg_penalty_matrix_update(&dual->gram, dual->compliance, 0);
    xcmg_blocks_diagonal(&dual->gram.H, dual->gram_diagonal);
    return xcmg_cholesky_analyse(pool, &dual->gram.H, threads, &dual->factor);
}

xcmg_status xcmg_dual_factorise(xcmg_dual *dual, const double *weights, bool *redone)
{
    bool *changed = dual->gram.changed;
    *redone = !dual->factorised;
    for (int32_t i = 0; i < dual->B->rows; i++) {
        changed[i] = !dual->factorised || weights[i] != dual->weights[i];
        if (!changed[i])
            continue;
        *redone = true;
        dual->weights[i] = weights[i];
        *xcmg_blocks_find(&dual->gram.H, i, i) = weights[i] > 0
                                                     ? dual->gram_diagonal[i] + 1 / weights[i]
                                                     : dual->gram_diagonal[i] * released;
    }
    if (!*redone)
        return XCMG_OK;
    const bool *outdated = dual->factorised ? changed : NULL;
    dual->factorised = false;
    XCMG_TRY(xcmg_cholesky_factorise(dual->factor, outdated, (xcmg_pivot_limits){0, INFINITY}));
    dual->factorised = true;
    return XCMG_OK;
}

static double response(const xcmg_dual *dual, int32_t row, const double *f)
{
    const xcmg_csr *B = dual->B;
    double sum = 0;
    for (int64_t k = B->start[row]; k < B->start[row + 1]; k++)
        sum += B->value[k] * dual->compliance[B->column[k]] * f[B->column[k]];
    return sum;
}

void xcmg_dual_minimise(xcmg_dual *dual, const double *target, double *x, double *values)
{
    const xcmg_csr *B = dual->B;
    for (int32_t i = 0; i < B->rows; i++)
        dual->forces[i] = dual->weights[i] > 0 ? response(dual, i, x) - target[i] : 0;
    xcmg_cholesky_solve(dual->factor, dual->forces);
    for (int32_t i = 0; i < B->rows; i++)
        dual->forces[i] = dual->weights[i] > 0 ? dual->forces[i] : 0;
    xcmg_csr_add_transposed(B, -1, dual->forces, x);
    for (int32_t j = 0; j < B->columns; j++)
        x[j] *= dual->compliance[j];
    for (int32_t i = 0; i < B->rows; i++)
        values[i] = dual->weights[i] > 0 ? target[i] + dual->forces[i] / dual->weights[i]
                                         : xcmg_csr_row_dot(B, i, x);
}
