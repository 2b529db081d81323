/* The start: nested iteration on penalised problems, from the coarsest level up. */
#ifndef XCMG_SOLVER_MULTIGRID_START_H
#define XCMG_SOLVER_MULTIGRID_START_H

#include "solver/multigrid/coarse.h"

/* `qp` is the problem for a change of the iterate: its b is b - Ax, and its bounds are less Bx.
 * Sets `change` to a rough solution that may be slightly infeasible, and `multipliers` to match.
 * `work` has the finest level's size. XCMG_UNBOUNDED comes with proof on the finest level. */
xcmg_status xcmg_nested_start(xcmg_coarse *coarse, const xcmg_qp *qp, bool singular, double *change,
                              double *multipliers, double *work);

#endif
