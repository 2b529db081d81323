/* The finest level's iterate, and the exact line search that moves it. */
#ifndef XCMG_SOLVER_MULTIGRID_ITERATE_H
#define XCMG_SOLVER_MULTIGRID_ITERATE_H

#include "solver/method.h"

typedef struct {
    const xcmg_task *task;
    int32_t size;
    double *x, *multipliers; /* the method's arguments */
    double *residual;        /* b - Ax - B'multipliers */
    double *values;          /* Bx */
    double objective, norm;  /* J and the energy norm, as of the last search or refresh */

    double *step, *product, *change; /* a proposed step d, A d and B d */

    /* The last direction p, A p and B p, valid while `curvature`, which is p'A p, is positive. */
    double *direction, *direction_product, *direction_change;
    double curvature;
} xcmg_iterate;

xcmg_status xcmg_iterate_create(xcmg_pool *pool, const xcmg_task *task, xcmg_iterate *iterate);

/* Computes all that follows from x and the multipliers afresh, and forgets the last direction. */
void xcmg_iterate_refresh(xcmg_iterate *iterate);

/* Adds the whole step to x and clears it. `product` must hold the residual after the step.
 * Returns the step's energy norm. */
double xcmg_iterate_take_step(xcmg_iterate *iterate);

/* Moves x to the lowest point along the step that is feasible, and sets *norm to the energy norm of
 * that move. `on_face` says that the step keeps the same rows active from end to end: then it is
 * made conjugate to the last one, and may be lengthened. */
xcmg_status xcmg_iterate_search(xcmg_iterate *iterate, bool on_face, double *norm);

#endif
