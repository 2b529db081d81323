/* CHOLMOD: one analysis, supernodal factorisation and solve, with its own choice of ordering. */
#include <stdio.h>

#include <suitesparse/cholmod.h>

#include "peer.h"

/* Factorises A + shift I. Returns the seconds, or -1 if that is not positive definite. */
static double solve(const peer_case *given, double shift, cholmod_common *common)
{
    const size_t n = (size_t)given->unknowns;
    cholmod_sparse A = {.nrow = n,
                        .ncol = n,
                        .nzmax = (size_t)given->A.start[n],
                        .p = given->A.start,
                        .i = given->A.column,
                        .x = given->A.value,
                        .stype = -1,
                        .itype = CHOLMOD_INT,
                        .xtype = CHOLMOD_REAL,
                        .dtype = CHOLMOD_DOUBLE,
                        .sorted = 1,
                        .packed = 1};
    cholmod_dense b = {.nrow = n,
                       .ncol = 1,
                       .nzmax = n,
                       .d = n,
                       .x = given->linear_rhs,
                       .xtype = CHOLMOD_REAL,
                       .dtype = CHOLMOD_DOUBLE};
    const double start = xcmg_clock();
    cholmod_factor *factor = cholmod_analyze(&A, common);
    (void)cholmod_factorize_p(&A, (double[]){shift, 0}, NULL, 0, factor, common);
    cholmod_dense *x =
        common->status == CHOLMOD_OK ? cholmod_solve(CHOLMOD_A, factor, &b, common) : NULL;
    const double seconds = x ? xcmg_clock() - start : -1;
    for (size_t i = 0; x && i < n; i++)
        given->x[i] = ((const double *)x->x)[i];
    (void)cholmod_free_dense(&x, common);
    (void)cholmod_free_factor(&factor, common);
    return seconds;
}

/* Enough to make a singular A definite, and too little to change the solution. */
static double small_shift(const fitted_matrix *A)
{
    double trace = 0;
    for (int32_t i = 0; i < A->rows; i++)
        for (int32_t k = A->start[i]; k < A->start[i + 1]; k++)
            trace += A->column[k] == i ? A->value[k] : 0;
    return 1e-14 * trace / A->rows;
}

int main(int argc, char **argv)
{
    const peer_case given = peer_load(argc, argv);
    cholmod_common common;
    (void)cholmod_start(&common);
    common.print = 0;
    common.quick_return_if_not_posdef = 1;
    double seconds = solve(&given, 0, &common);
    if (seconds < 0) /* the attempt that failed is not counted */
        seconds = solve(&given, small_shift(&given.A), &common);
    if (seconds < 0)
        (void)fprintf(stderr, "CHOLMOD failed with status %d\n", common.status);
    else
        peer_report(&given, "CHOLMOD", "linear", 1, seconds);
    (void)cholmod_finish(&common);
    return seconds < 0;
}
