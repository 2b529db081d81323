/* The finite element code that load_steps.c and neo_hookean.c share: a unit cube of linear
 * tetrahedra, of a neo-Hookean material with the energy density
 *     mu (tr F'F - 3) / 2 - mu ln J + lambda (J - 1)^2 / 2,    J = det F.
 * Undeformed, its tangent is the stiffness matrix of linear elasticity. */
#ifndef TETRAHEDRA_H
#define TETRAHEDRA_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <xcmg/xcmg.h>

enum {
    CELLS = 14,
    SIDE = CELLS + 1,
    TOP_NODES = SIDE * SIDE,
    NODES = SIDE * TOP_NODES,
    FIRST_TOP_NODE = NODES - TOP_NODES,
    UNKNOWNS = 3 * NODES,
    ELEMENTS = 6 * CELLS * CELLS * CELLS,
    MAX_TRIPLETS = 12 * 12 * ELEMENTS + UNKNOWNS
};

static const double lambda = 0.6, mu = 0.4;

typedef struct {
    double position[UNKNOWNS], displacement[UNKNOWNS];
    bool fixed[UNKNOWNS];
    double force[UNKNOWNS]; /* internal; 0 where fixed */
    int32_t triplets, row[MAX_TRIPLETS], column[MAX_TRIPLETS];
    double value[MAX_TRIPLETS];
} body;

static inline void check(xcmg_status status)
{
    if (status != XCMG_OK) {
        (void)fprintf(stderr, "%s: %s\n", xcmg_status_name(status), xcmg_last_error());
        exit(EXIT_FAILURE);
    }
}

static inline int64_t cycles_of(const xcmg_solver *solver)
{
    int64_t cycles = 0;
    check(xcmg_solver_get_int(solver, "iterations", &cycles));
    return cycles;
}

/* The cells shrink towards the corner (0, 0, 1). Rollers hold the faces x = 0, y = 0 and z = 0. */
static inline void make_cube(body *cube)
{
    for (int node = 0; node < NODES; node++) {
        const int index[3] = {node % SIDE, node / SIDE % SIDE, node / TOP_NODES};
        for (int c = 0; c < 3; c++) {
            const double t = (double)(c == 2 ? CELLS - index[c] : index[c]) / CELLS;
            const double distance = t * (1 + 2 * t) / 3;
            cube->position[3 * node + c] = c == 2 ? 1 - distance : distance;
            cube->fixed[3 * node + c] = index[c] == 0;
        }
    }
}

/* The six tetrahedra of a cell are the six ways along its edges to the opposite corner. */
static inline void nodes_of(int element, int node[4])
{
    const int step[3] = {1, SIDE, TOP_NODES};
    const int cell = element / 6, first = element % 3, turn = 1 + element % 6 / 3;
    node[0] = cell % CELLS + cell / CELLS % CELLS * SIDE + cell / CELLS / CELLS * TOP_NODES;
    for (int k = 0; k < 3; k++)
        node[k + 1] = node[k] + step[(first + k * turn) % 3];
}

/* The shape functions' gradients with `moved` times the displacement. Returns the signed volume. */
static inline double gradients(const body *cube, const int node[4], double moved, double g[4][3])
{
    double edge[3][3];
    for (int k = 0; k < 9; k++) {
        const int to = 3 * node[k / 3 + 1] + k % 3, from = 3 * node[0] + k % 3;
        edge[k / 3][k % 3] = cube->position[to] - cube->position[from] +
                             moved * (cube->displacement[to] - cube->displacement[from]);
    }
    for (int k = 0; k < 3; k++)
        for (int c = 0; c < 3; c++)
            g[k + 1][c] = edge[(k + 1) % 3][(c + 1) % 3] * edge[(k + 2) % 3][(c + 2) % 3] -
                          edge[(k + 1) % 3][(c + 2) % 3] * edge[(k + 2) % 3][(c + 1) % 3];
    const double determinant = edge[0][0] * g[1][0] + edge[0][1] * g[1][1] + edge[0][2] * g[1][2];
    for (int c = 0; c < 3; c++) {
        for (int k = 1; k < 4; k++)
            g[k][c] /= determinant;
        g[0][c] = -g[1][c] - g[2][c] - g[3][c];
    }
    return determinant / 6;
}

static inline void add_triplet(body *cube, int row, int column, double value)
{
    cube->row[cube->triplets] = row;
    cube->column[cube->triplets] = column;
    cube->value[cube->triplets++] = value;
}

/* G are the gradients before the deformation and g those after it. */
static inline void add_element(body *cube, const int node[4])
{
    double G[4][3], g[4][3];
    const double before = gradients(cube, node, 0, G), volume = fabs(before);
    const double J = gradients(cube, node, 1, g) / before;
    const double pressure = mu - lambda * J * (J - 1), bulk = lambda * J * (2 * J - 1);
    for (int p = 0; p < 12; p++) {
        const int a = p / 3, r = p % 3, row = 3 * node[a] + r;
        if (cube->fixed[row])
            continue;
        cube->force[row] -= volume * pressure * g[a][r];
        for (int q = 0; q < 12; q++) {
            const int b = q / 3, c = q % 3, column = 3 * node[b] + c;
            const double dot = G[a][0] * G[b][0] + G[a][1] * G[b][1] + G[a][2] * G[b][2];
            const double shear = r == c ? mu * dot : 0;
            cube->force[row] +=
                volume * shear * (cube->position[column] + cube->displacement[column]);
            if (!cube->fixed[column])
                add_triplet(cube, row, column,
                            volume *
                                (shear + pressure * g[b][r] * g[a][c] + bulk * g[a][r] * g[b][c]));
        }
    }
}

/* Sets the internal force, and returns the tangent, with identity rows at the fixed unknowns. The
 * library sums the elements' triplets. */
static inline xcmg_matrix *assemble(body *cube)
{
    cube->triplets = 0;
    memset(cube->force, 0, sizeof cube->force);
    for (int element = 0; element < ELEMENTS; element++) {
        int node[4];
        nodes_of(element, node);
        add_element(cube, node);
    }
    for (int i = 0; i < UNKNOWNS; i++)
        if (cube->fixed[i])
            add_triplet(cube, i, i, 1);
    xcmg_matrix *tangent = NULL;
    check(xcmg_matrix_create_coo32(UNKNOWNS, UNKNOWNS, cube->triplets, cube->row, cube->column,
                                   cube->value, XCMG_MATRIX_GENERAL, &tangent));
    return tangent;
}

/* The unloaded cube, with one row of B for the height of each top node and no bounds yet. */
static inline xcmg_problem *make_problem(body *cube)
{
    int32_t row[TOP_NODES], column[TOP_NODES];
    double one[TOP_NODES];
    for (int k = 0; k < TOP_NODES; k++)
        row[k] = k, column[k] = 3 * (FIRST_TOP_NODE + k) + 2, one[k] = 1;
    static const double no_load[UNKNOWNS];
    xcmg_matrix *A = assemble(cube), *B = NULL;
    xcmg_problem *problem = NULL;
    check(xcmg_matrix_create_coo32(TOP_NODES, UNKNOWNS, TOP_NODES, row, column, one,
                                   XCMG_MATRIX_GENERAL, &B));
    check(xcmg_problem_create(A, no_load, &problem));
    check(xcmg_problem_set_constraints(problem, B, NULL, NULL));
    check(xcmg_problem_set_coordinates(problem, 3, cube->position));
    xcmg_matrix_destroy(A);
    xcmg_matrix_destroy(B);
    return problem;
}

#endif
