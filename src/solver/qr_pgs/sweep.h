/* The modified projected Gauss-Seidel sweep, on the problem in the basis V.
 *
 * Row k of R' involves only pivot k and the pivots before it. So when the sweep comes to pivot k,
 * that row is an interval for it. A dependent row narrows the interval of the last pivot in it. */
#ifndef XCMG_SOLVER_QR_PGS_SWEEP_H
#define XCMG_SOLVER_QR_PGS_SWEEP_H

#include "constraint/qp.h"
#include "solver/qr_pgs/basis.h"
#include "sparse/smoother.h"

typedef struct {
    int32_t count;    /* the unknowns of the touched nodes */
    int32_t *unknown; /* those in the order of the sweep, pivots first */
    int32_t *active;  /* for each, the row of B that stopped it in the last sweep, or -1 */

    const xcmg_blocks *A;
    const xcmg_givens *qr;
    xcmg_csr rows;      /* R' by position, with unknowns as columns; the last is the bounded one */
    int32_t *first_row; /* by place in the sweep: a position that bounds it, or -1 */
    int32_t *next_row;  /* by position: another that bounds the same unknown, or -1 */
    xcmg_smoother *elsewhere; /* the plain sweep over all other nodes */
} xcmg_projected_sweep;

/* A is V'AV. It and the basis must outlive the sweep. */
xcmg_status xcmg_projected_sweep_create(xcmg_pool *pool, const xcmg_basis *basis,
                                        const xcmg_blocks *A, int threads,
                                        xcmg_projected_sweep *sweep);

/* b and x are in the basis V, and only the bounds are taken from `qp`. */
void xcmg_projected_sweep_run(xcmg_projected_sweep *sweep, const xcmg_qp *qp, int sweeps,
                              const double *b, double *x);

#endif
