/* Gauss-Seidel sweeps over the band for (A + B' diag(weights) B) x = b + B' diag(weights) target.
 *
 * B'B is never formed: its rows would be several times as long as A's. Instead the sweeps keep the
 * forces weights (Bx - target) up to date as each node moves. Wide rows take no part. */
#ifndef XCMG_CONSTRAINT_RELAXATION_H
#define XCMG_CONSTRAINT_RELAXATION_H

#include "constraint/band_graph.h"
#include "sparse/smoother.h"

typedef struct xcmg_relaxation xcmg_relaxation;

/* The band and its graph must outlive the relaxation. */
xcmg_status xcmg_relaxation_create(xcmg_pool *pool, const xcmg_blocks *A, const xcmg_band *band,
                                   const xcmg_band_graph *graph, int threads,
                                   xcmg_relaxation **relaxation);

/* To call before the first sweep. */
void xcmg_relaxation_set_weights(xcmg_relaxation *relaxation, const double *weights);

/* b and x belong to the large problem. `forces` must match x, and is kept so. */
void xcmg_relaxation_sweep(const xcmg_relaxation *relaxation, xcmg_direction direction,
                           const double *b, double *x, double *forces);

/* The same, over only the nodes that a row with weight touches. */
void xcmg_relaxation_sweep_active(const xcmg_relaxation *relaxation, xcmg_direction direction,
                                  const double *b, double *x, double *forces);

/* residual -= B'forces, over the rows with weight. */
void xcmg_relaxation_subtract(const xcmg_relaxation *relaxation, const double *forces,
                              double *residual);

#endif
