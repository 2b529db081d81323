/* The truncated coarse correction: a linear multigrid cycle for the unknowns that are not active.
 */
#ifndef XCMG_SOLVER_QR_PGS_CORRECTION_H
#define XCMG_SOLVER_QR_PGS_CORRECTION_H

#include "solver/method.h"
#include "solver/qr_pgs/basis.h"

typedef struct xcmg_correction xcmg_correction;

/* The levels and the basis must outlive the correction. With a single level the
 * correction is a direct solve. */
xcmg_status xcmg_correction_create(xcmg_pool *pool, const xcmg_levels *levels,
                                   const xcmg_basis *basis, int threads,
                                   xcmg_correction **correction);

/* Forms the coarse matrices from V'AV without the rows and columns of `count` fixed unknowns. They
 * take their memory from `pool`; the list must last as long. */
xcmg_status xcmg_correction_truncate(xcmg_correction *correction, xcmg_pool *pool, int32_t count,
                                     const int32_t *fixed);

/* Adds the correction to x, leaving the fixed unknowns as they are. Both vectors are in the basis
 * V, and the residual is overwritten. */
void xcmg_correction_apply(xcmg_correction *correction, const xcmg_settings *settings,
                           double *residual, double *x);

#endif
