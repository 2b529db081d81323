/* Contact problems on fitted meshes of distorted triangles or tetrahedra, as a finite element code
 * would hand them over: no prolongations, and identity rows for the supports.
 *
 * One body is a unit block that hangs from its top face and sags under its weight onto a rigid
 * paraboloid. With two, a block with a curved underside rests on one that stands on the ground;
 * rollers guide it, and only the contact carries it, so that A is singular. */
#ifndef XCMG_TESTS_FITTED_H
#define XCMG_TESTS_FITTED_H

#include <stdbool.h>

#include <xcmg/xcmg.h>

typedef struct {
    int dimension; /* 2 or 3 */
    int order;     /* 1 or 2 */
    int cells;     /* along each side of a body */
    bool two_bodies;
    bool unsupported; /* leaves out all supports */
    uint64_t shuffle; /* the seed of a random order of the nodes and the rows of B, or 0 */
} fitted_spec;

typedef struct {
    int32_t rows;
    int32_t *start, *column;
    double *value;
} fitted_matrix;

typedef struct {
    fitted_spec spec;
    int32_t unknowns;
    fitted_matrix A, B;
    double *b, *gap, *coordinates;
    int32_t *node_number, *row_number; /* by place in the mesh: the same whatever the shuffle */
} fitted_problem;

/* Ends the program if memory runs out. */
fitted_problem fitted_create(fitted_spec spec);
void fitted_destroy(fitted_problem *fitted);

/* The number of cells that gives one body about this many unknowns. */
int fitted_cells_for(int dimension, int order, double unknowns);

/* The library's problem, with the coordinates. */
xcmg_status fitted_hand_over(const fitted_problem *fitted, xcmg_problem **problem);

#endif
