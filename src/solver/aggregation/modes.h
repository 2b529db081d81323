/* The vectors of low energy that every level of the algebraic hierarchy must be able to represent.
 */
#ifndef XCMG_SOLVER_AGGREGATION_MODES_H
#define XCMG_SOLVER_AGGREGATION_MODES_H

#include "solver/levels.h"

typedef struct {
    int count;
    int span; /* consecutive nodes that belong together: those of one aggregate of the level above
               */
    int32_t size;
    double *value; /* `count` vectors of `size` elements */
} xcmg_modes;

static inline double *xcmg_mode(const xcmg_modes *modes, int index)
{
    return modes->value + (int64_t)index * modes->size;
}

/* The modes on the finest level: rigid motions if the problem has coordinates, else its near-null
 * vectors, else the translations of nodes of size `block`. */
xcmg_status xcmg_modes_create(xcmg_pool *pool, const xcmg_problem *problem, int block,
                              xcmg_modes *modes);

/* Replaces modes of the finest level by their best fit on the coarsest of `levels`. */
xcmg_status xcmg_modes_carry_down(xcmg_pool *pool, const xcmg_levels *levels, int threads,
                                  xcmg_modes *modes);

#endif
