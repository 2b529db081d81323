/* The finest level's band problem: the only place where the bounds are enforced. */
#ifndef XCMG_SOLVER_MULTIGRID_CONTACT_H
#define XCMG_SOLVER_MULTIGRID_CONTACT_H

#include "constraint/lagrangian.h"
#include "solver/multigrid/coarse.h"
#include "solver/multigrid/iterate.h"

typedef struct {
    xcmg_task *task;
    const bool *wide;
    xcmg_band band;
    xcmg_band_graph graph;
    xcmg_qp qp; /* for a change on the band */
    xcmg_lagrangian solver;
    double *load, *lower, *upper, *weight, *change, *former;

    xcmg_relaxation *relaxation; /* if the band is too wide to factorise */
    double *penalty, *forces;
} xcmg_contact;

/* Must stay where it is. Overwrites the coarse levels' weights and vectors. */
xcmg_status xcmg_contact_create(xcmg_pool *pool, xcmg_coarse *coarse, xcmg_contact *contact);

xcmg_status xcmg_contact_reset(xcmg_contact *contact);

/* Minimises over the band at the point x + step, or relaxes it in this direction, and ends at a
 * feasible point. Updates the step, the multipliers and, to match those, the residual. */
xcmg_status xcmg_contact_solve(xcmg_contact *contact, const xcmg_iterate *iterate, xcmg_direction direction);

int64_t xcmg_contact_factorisations(const xcmg_contact *contact);

#endif
