/* The penalised matrix H = A + shift diag(d) + B' diag(weights) B, and its direct solution.
 *
 * The pattern covers every row of B, so one analysis serves all weights, and a factorisation redoes
 * only what the changed weights reach. A wide row would fill H; it enters by a low-rank update. */
#ifndef XCMG_CONSTRAINT_PENALISED_H
#define XCMG_CONSTRAINT_PENALISED_H

#include "sparse/cholesky.h"

typedef struct xcmg_penalised xcmg_penalised;

/* A, B, `diagonal` (d, or NULL if the shift is always 0) and `pool` must outlive the system. */
xcmg_status xcmg_penalised_create(xcmg_pool *pool, const xcmg_blocks *A, const xcmg_csr *B,
                                  const double *diagonal, int threads, xcmg_penalised **system);

/* `weights` has one element >= 0 per row of B, or is NULL for zeros. */
xcmg_status xcmg_penalised_factorise(xcmg_penalised *system, const double *weights, double shift,
                                     xcmg_pivot_limits limits);

/* Overwrites the right-hand side with a solution. */
void xcmg_penalised_solve(xcmg_penalised *system, double *x);

#endif
