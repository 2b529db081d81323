/* A stack of elastic unit blocks on uniform grids, with their prolongations.
 *
 * The lowest block rests on a curved obstacle, and each further one on the block below. The top one
 * is clamped and pushed down, or else pressed down by a load and held by nothing but contact. */
#ifndef XCMG_TESTS_STACK_H
#define XCMG_TESTS_STACK_H

#include "support/posed.h"

typedef enum {
    STACK_IDENTITY, /* the clamp as identity rows */
    STACK_PENALTY,  /* as 1e30 on the diagonal */
    STACK_LOOSE
} stack_support;

typedef struct {
    int dimension; /* 2 or 3 */
    int cells;     /* along each side of a block */
    int levels;    /* of prolongations; 2^levels must divide the cells */
    int bodies;    /* 0 means 1 */
    stack_support support;
    double poisson;
    double ratio;     /* the top block's stiffness over the others'; 0 means 1 */
    double curvature; /* the gaps are this times the squared distance from the axis */
    double offset;    /* plus this */
    double push;      /* the clamp's displacement, or the pressure */
    bool averaged;    /* each row also takes in the next node, as a mortar row would */
} stack_spec;

/* The last component points upwards. Unknowns are numbered block by block from the bottom. */
posed stack_problem(stack_spec spec);

#endif
