/* A multigrid hierarchy: a chain of prolongation matrices. Any threads may read a hierarchy or
 * create solvers from it at once, provided that none adds a level meanwhile. */
#ifndef XCMG_HIERARCHY_H
#define XCMG_HIERARCHY_H

#include "matrix.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct xcmg_hierarchy xcmg_hierarchy;

/* The most prolongations that a hierarchy can hold. */
#define XCMG_MAX_LEVELS 32

/* Creates an empty hierarchy, which the caller destroys.
 * Errors: XCMG_INVALID_INPUT (NULL), XCMG_OUT_OF_MEMORY. */
XCMG_API xcmg_status xcmg_hierarchy_create(xcmg_hierarchy **hierarchy);

/* Gives up the caller's reference. Solvers keep what they need. Accepts NULL. */
XCMG_API void xcmg_hierarchy_destroy(xcmg_hierarchy *hierarchy);

/* Adds the next finer level; start with the coarsest. T has one row per unknown of the new level
 * and one column per unknown of the level before. Rows and columns may be empty, and columns
 * dependent. The hierarchy keeps its own reference to T. Existing solvers are not affected.
 * Errors: XCMG_INVALID_INPUT (NULL, sizes that do not chain, too many levels). */
XCMG_API xcmg_status xcmg_hierarchy_add_level(xcmg_hierarchy *hierarchy, const xcmg_matrix *T);

/* The number of prolongations; 0 for NULL. */
XCMG_API int64_t xcmg_hierarchy_levels(const xcmg_hierarchy *hierarchy);

/* Prolongation `level` (0 is the coarsest), lent for the hierarchy's life; NULL if out of range. */
XCMG_API const xcmg_matrix *xcmg_hierarchy_prolongation(const xcmg_hierarchy *hierarchy,
                                                        int64_t level);

#ifdef __cplusplus
}
#endif
#endif
