/* The penalised problem for a diagonal A = D, solved for the forces:
 *
 *   (diag(weights)^-1 + B D^-1 B') forces = B D^-1 f - target,   x = D^-1 (f - B'forces).
 *
 * That matrix has one row for each row of B, and on a band it is far smaller than H. */
#ifndef XCMG_CONSTRAINT_DUAL_H
#define XCMG_CONSTRAINT_DUAL_H

#include "constraint/penalty_matrix.h"
#include "sparse/cholesky.h"

typedef struct {
    const xcmg_csr *B;
    double *compliance; /* D^-1 */
    xcmg_blocks empty;
    xcmg_penalty_matrix gram; /* B D^-1 B', and then the weights on its diagonal */
    double *gram_diagonal, *weights, *forces;
    xcmg_cholesky *factor;
    bool factorised;
} xcmg_dual;

/* B and `pool` must outlive the system, which must stay where it is. */
xcmg_status xcmg_dual_create(xcmg_pool *pool, const double *diagonal, const xcmg_csr *B, int threads,
                             xcmg_dual *dual);

/* Sets *redone to whether the weights differed from the last ones. */
xcmg_status xcmg_dual_factorise(xcmg_dual *dual, const double *weights, bool *redone);

/* As xcmg_penalised_minimise. */
void xcmg_dual_minimise(xcmg_dual *dual, const double *target, double *x, double *values);

#endif
