/* The multigrid hierarchy. */
#ifndef XCMG_FEM_TRANSFER_H
#define XCMG_FEM_TRANSFER_H

#include "fem/geometry.h"

/* Adds the prolongations to an empty hierarchy. */
xcmg_status xcmg_transfer_build(const xcmg_geometry *geometry, int threads,
                                xcmg_hierarchy *hierarchy);

#endif
