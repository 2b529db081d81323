/* Truncation in the problem's own basis.
 *
 * Clearing the fixed rows of V'T and turning back gives P T, with P = I - F'F and the fixed columns
 * of V as the rows of F. So (PT)' A (PT) is the Galerkin matrix of the truncated V'AV, at the price
 * of products with the narrow A and with the fixed columns alone. */
#ifndef XCMG_SOLVER_QR_PGS_TRUNCATION_H
#define XCMG_SOLVER_QR_PGS_TRUNCATION_H

#include "solver/qr_pgs/basis.h"

/* truncated = P T */
xcmg_status xcmg_truncate(xcmg_pool *pool, const xcmg_basis *basis, int32_t count,
                          const int32_t *fixed, const xcmg_blocks *T, int threads,
                          xcmg_blocks *truncated);

#endif
