/* The load vector, and the components that supports fix on faces of the box. */
#ifndef XCMG_FEM_LOADS_H
#define XCMG_FEM_LOADS_H

#include "fem/geometry.h"

typedef struct {
    double *force;      /* by unknown */
    uint8_t *fixed;     /* by node: a set of components */
    double *prescribed; /* by unknown, or NULL if all fixed components are zero */
} xcmg_loads;

xcmg_status xcmg_loads_build(xcmg_pool *pool, const xcmg_model *model,
                             const xcmg_geometry *geometry, xcmg_loads *loads);

#endif
