/* Rigid modes, as the coarsest level reveals them. */
#ifndef XCMG_SOLVER_MULTIGRID_MODES_H
#define XCMG_SOLVER_MULTIGRID_MODES_H

#include "solver/multigrid/coarse.h"

typedef struct {
    bool singular; /* whether A has any null vector on the coarsest level */
    int32_t count; /* of free modes: motions that neither A nor any row of B notices */
    double *mode;  /* on the coarsest level, such that their prolongations are orthonormal */
    double *load;  /* b on the coarsest level */
    double *zeros; /* one for each row of B */
} xcmg_modes;

/* Also checks that the coarsest A is convex. `work` has the finest level's size, in all calls. */
xcmg_status xcmg_modes_find(xcmg_pool *pool, xcmg_coarse *coarse, double *work, xcmg_modes *modes);

/* To call at the start of each solve. */
void xcmg_modes_take_load(xcmg_modes *modes, xcmg_coarse *coarse);

/* Whether the load drives a mode that the coarse levels' present weights do not hold. */
bool xcmg_modes_are_driven(const xcmg_modes *modes, xcmg_coarse *coarse);

/* Takes the free modes out of x, which changes neither Ax nor Bx. */
void xcmg_modes_remove(const xcmg_modes *modes, xcmg_coarse *coarse, double *x, double *work);

#endif
