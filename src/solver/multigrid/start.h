/* The start: nested iteration on penalised problems, from the coarsest level up. */
#ifndef XCMG_SOLVER_MULTIGRID_START_H
#define XCMG_SOLVER_MULTIGRID_START_H

#include "solver/multigrid/coarse.h"

/* Sets x to a rough solution that may be slightly infeasible, and the multipliers to match. `work`
 * has the finest level's size. XCMG_UNBOUNDED comes with proof on the finest level. */
xcmg_status xcmg_nested_start(xcmg_coarse *coarse, double *x, double *multipliers, double *work);

#endif
