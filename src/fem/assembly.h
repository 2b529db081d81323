/* What an assembly leaves behind to turn a solution into results. It never changes, and the model
 * and its results share it. */
#ifndef XCMG_FEM_ASSEMBLY_H
#define XCMG_FEM_ASSEMBLY_H

#include "base/references.h"
#include "fem/constraints.h"

typedef struct xcmg_assembly {
    xcmg_pool pool;
    xcmg_references references;
    xcmg_geometry geometry;
    xcmg_constraints constraints;
} xcmg_assembly;

/* Gives up one reference. Accepts NULL. */
void xcmg_assembly_drop(xcmg_assembly *assembly);

#endif
