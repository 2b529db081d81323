/* Each cell of a grid is cut into simplices along a diagonal. Whole layers of cells are mirrored at
 * random, which keeps the mesh conforming but varies the number of neighbours, and each vertex is
 * moved by up to a fifth of a cell in each direction. Young's modulus is 1, Poisson's ratio 0.3. */
#include "support/fitted.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/random.h"

enum {
    MAX_NODES = 10,      /* of an element */
    MAX_NEIGHBOURS = 125 /* of a node */
};

static const double lame_lambda = 0.3 / (1.3 * 0.4);
static const double lame_mu = 1 / 2.6;
static const double weight_per_volume = 0.02;
static const double curvature = 0.1;

typedef struct {
    fitted_problem *out;
    int dimension, order, cells;
    int32_t side, per_body, nodes; /* nodes along a side, in a body, in all */
    bool *mirrored;                /* by axis and layer of cells */
    int32_t *neighbour, *neighbour_count;
} mesh;

/* Node k lies midway between vertices ends[k][0] and ends[k][1], which may be the same. */
typedef struct {
    int count;
    int ends[MAX_NODES][2];
    int32_t node[MAX_NODES];
} element;

static void *zeros(int64_t count, size_t size)
{
    void *memory = calloc((size_t)count + 1, size);
    if (!memory) {
        (void)fputs("out of memory for a fitted problem\n", stderr);
        abort();
    }
    return memory;
}

static int32_t power(int32_t base, int exponent)
{
    int32_t result = 1;
    while (exponent-- > 0)
        result *= base;
    return result;
}

/* The position along `axis` of the node at `place` in the mesh. */
static int32_t lattice(const mesh *grid, int32_t place, int axis)
{
    return place / power(grid->side, axis) % grid->side;
}

static double *position(const mesh *grid, int32_t node)
{
    return grid->out->coordinates + (int64_t)node * grid->dimension;
}

static int32_t *random_order(int32_t count, uint64_t seed)
{
    const bool shuffled = seed != 0;
    int32_t *number = zeros(count, sizeof *number);
    for (int32_t k = 0; k < count; k++) {
        const int32_t other = shuffled ? random_below(&seed, k + 1) : k;
        number[k] = number[other];
        number[other] = k;
    }
    return number;
}

/* Both bodies get the same distortion, and none across a face, so that the contact nodes match. */
static void place_vertices(const mesh *grid)
{
    const int up = grid->dimension - 1;
    for (int32_t place = 0; place < grid->nodes; place++) {
        const int32_t height = lattice(grid, place, up);
        uint64_t seed = (uint64_t)(place % (grid->per_body / grid->side)) * 7919 +
                        (uint64_t)(height % (grid->side - 1)) * 1000000007;
        double *x = position(grid, grid->out->node_number[place]);
        for (int axis = 0; axis <= up; axis++) {
            const int32_t k = lattice(grid, place, axis);
            const double shift = random_real(&seed, -0.2, 0.2) * (k > 0 && k < grid->side - 1);
            x[axis] = ((double)k / grid->order + shift) / grid->cells;
        }
        x[up] -= place >= grid->per_body;
    }
}

/* Simplex `index`, in the order of bodies, cells and the orders in which to walk the axes. */
static element element_at(const mesh *grid, int32_t index)
{
    static const int walks[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                    {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
    const int d = grid->dimension == 2 ? 2 : 3;
    const int per_cell = d == 2 ? 2 : 6;
    int32_t cell = index / per_cell;
    int32_t vertex[4] = {0};
    int32_t step[3] = {0};
    for (int axis = 0; axis < d; axis++, cell /= grid->cells) {
        const bool mirrored = grid->mirrored[axis * grid->cells + cell % grid->cells];
        const int32_t stride = grid->order * power(grid->side, axis);
        vertex[0] += (cell % grid->cells + mirrored) * stride;
        step[axis] = mirrored ? -stride : stride;
    }
    vertex[0] += cell * grid->per_body;
    for (int k = 0; k < d; k++)
        vertex[k + 1] = vertex[k] + step[walks[index % per_cell][k]];
    element simplex = {0};
    for (int apart = 0; apart <= (grid->order == 2 ? d : 0); apart++)
        for (int k = 0; k + apart <= d; k++) {
            simplex.ends[simplex.count][0] = k;
            simplex.ends[simplex.count][1] = k + apart;
            simplex.node[simplex.count++] =
                grid->out->node_number[(vertex[k] + vertex[k + apart]) / 2];
        }
    return simplex;
}

static int32_t element_count(const mesh *grid)
{
    return grid->nodes / grid->per_body * power(grid->cells, grid->dimension) *
           (grid->dimension == 2 ? 2 : 6);
}

/* The place of `other` among the ascending neighbours of `node`; it is added if it is new. */
static int32_t neighbour_place(const mesh *grid, int32_t node, int32_t other)
{
    int32_t *list = grid->neighbour + (int64_t)node * MAX_NEIGHBOURS;
    int32_t *count = &grid->neighbour_count[node];
    int32_t place = 0;
    while (place < *count && list[place] < other)
        place++;
    if (place == *count || list[place] != other) {
        for (int32_t k = (*count)++; k > place; k--)
            list[k] = list[k - 1];
        list[place] = other;
    }
    return place;
}

/* Finds the neighbours, and puts the nodes of the edges at their middles. */
static void connect(const mesh *grid)
{
    for (int32_t index = 0; index < element_count(grid); index++) {
        const element simplex = element_at(grid, index);
        for (int p = 0; p < simplex.count; p++) {
            const double *first = position(grid, simplex.node[simplex.ends[p][0]]);
            const double *second = position(grid, simplex.node[simplex.ends[p][1]]);
            for (int axis = 0; axis < grid->dimension; axis++)
                position(grid, simplex.node[p])[axis] = (first[axis] + second[axis]) / 2;
            for (int q = 0; q < simplex.count; q++)
                (void)neighbour_place(grid, simplex.node[p], simplex.node[q]);
        }
    }
}

static fitted_matrix empty_matrix(int32_t rows, int64_t entries)
{
    return (fitted_matrix){rows, zeros(rows + 1, sizeof(int32_t)), zeros(entries, sizeof(int32_t)),
                           zeros(entries, sizeof(double))};
}

static void lay_out_stiffness(const mesh *grid)
{
    const int d = grid->dimension;
    int64_t blocks = 0;
    for (int32_t node = 0; node < grid->nodes; node++)
        blocks += grid->neighbour_count[node];
    const fitted_matrix A = grid->out->A = empty_matrix(grid->nodes * d, blocks * d * d);
    for (int32_t row = 0; row < A.rows; row++) {
        const int32_t *list = grid->neighbour + (int64_t)(row / d) * MAX_NEIGHBOURS;
        const int32_t length = grid->neighbour_count[row / d] * d;
        for (int32_t k = 0; k < length; k++)
            A.column[A.start[row] + k] = list[k / d] * d + k % d;
        A.start[row + 1] = A.start[row] + length;
    }
}

/* The gradients of the barycentric coordinates. Returns the volume. */
static double barycentric_gradients(const mesh *grid, const element *simplex, double gradient[4][3])
{
    const int d = grid->dimension == 2 ? 2 : 3;
    double edge[3][3] = {{0}, {0}, {0, 0, 1}};
    for (int k = 0; k < d * d; k++)
        edge[k / d][k % d] = position(grid, simplex->node[k / d + 1])[k % d] -
                             position(grid, simplex->node[0])[k % d];
    double cofactor[3][3];
    for (int r = 0; r < 3; r++)
        for (int c = 0; c < 3; c++)
            cofactor[r][c] = edge[(r + 1) % 3][(c + 1) % 3] * edge[(r + 2) % 3][(c + 2) % 3] -
                             edge[(r + 1) % 3][(c + 2) % 3] * edge[(r + 2) % 3][(c + 1) % 3];
    const double determinant =
        edge[0][0] * cofactor[0][0] + edge[0][1] * cofactor[0][1] + edge[0][2] * cofactor[0][2];
    for (int k = 0; k < d * d; k++) {
        gradient[k / d + 1][k % d] = cofactor[k / d][k % d] / determinant;
        gradient[0][k % d] -= gradient[k / d + 1][k % d];
    }
    return fabs(determinant) / (d == 2 ? 2 : 6);
}

/* The shape functions' gradients at the points of the quadrature rule of degree 2, which has one
 * point near each vertex. Returns a point's weight. */
static double shape_gradients(const mesh *grid, const element *simplex,
                              double shape[4][MAX_NODES][3])
{
    const int d = grid->dimension == 2 ? 2 : 3;
    const double far = (1 - 1 / sqrt(d + 2)) / (d + 1);
    double gradient[4][3] = {{0}};
    const double volume = barycentric_gradients(grid, simplex, gradient);
    for (int point = 0; point <= d; point++)
        for (int p = 0; p < simplex->count; p++) {
            const int i = simplex->ends[p][0];
            const int j = simplex->ends[p][1];
            const double at_i = i == point ? 1 - d * far : far;
            const double at_j = j == point ? 1 - d * far : far;
            for (int c = 0; c < d; c++)
                shape[point][p][c] = grid->order == 1 ? gradient[i][c]
                                     : i == j         ? (4 * at_i - 1) * gradient[i][c]
                                              : 4 * (at_i * gradient[j][c] + at_j * gradient[i][c]);
        }
    return volume / (d + 1);
}

/* Adds the coupling of shape functions with gradients g and h to the block at `entry`. */
static void add_coupling(int d, double weight, const double *g, const double *h, double *entry,
                         int32_t row_length)
{
    const double dot = g[0] * h[0] + g[1] * h[1] + g[2] * h[2];
    for (int r = 0; r < d; r++)
        for (int c = 0; c < d; c++)
            entry[r * row_length + c] += weight * (lame_lambda * (g[r] * h[c]) +
                                                   lame_mu * (g[c] * h[r] + (r == c ? dot : 0)));
}

static void add_element(const mesh *grid, const element *simplex)
{
    const int d = grid->dimension == 2 ? 2 : 3;
    const fitted_matrix *A = &grid->out->A;
    double shape[4][MAX_NODES][3] = {{{0}}};
    const double weight = shape_gradients(grid, simplex, shape);
    for (int p = 0; p < simplex->count; p++) {
        const int32_t row = simplex->node[p] * d;
        grid->out->b[row + d - 1] -= weight_per_volume * weight * (d + 1) / simplex->count;
        for (int q = 0; q < simplex->count; q++) {
            const int32_t place = neighbour_place(grid, simplex->node[p], simplex->node[q]);
            for (int point = 0; point <= d; point++)
                add_coupling(d, weight, shape[point][p], shape[point][q],
                             A->value + A->start[row] + place * d,
                             A->start[row + 1] - A->start[row]);
        }
    }
}

static bool is_supported(const mesh *grid, int32_t place, int axis)
{
    const int up = grid->dimension - 1;
    if (!grid->out->spec.two_bodies)
        return lattice(grid, place, up) == grid->side - 1;
    if (place >= grid->per_body)
        return lattice(grid, place, up) == 0;
    return axis != up && lattice(grid, place, axis) == 0;
}

/* Makes identity rows and columns. Their zeros stay in the arrays. */
static void add_supports(const mesh *grid)
{
    const int d = grid->dimension;
    const fitted_matrix *A = &grid->out->A;
    bool *fixed = zeros(A->rows, sizeof *fixed);
    for (int32_t k = 0; k < A->rows; k++)
        fixed[grid->out->node_number[k / d] * d + k % d] = is_supported(grid, k / d, k % d);
    for (int32_t row = 0; row < A->rows; row++) {
        for (int32_t k = A->start[row]; k < A->start[row + 1]; k++)
            if (fixed[row] || fixed[A->column[k]])
                A->value[k] = row == A->column[k];
        if (fixed[row])
            grid->out->b[row] = 0;
    }
    free(fixed);
}

/* One row for each node of the underside: along the paraboloid's normal, or against its partner. */
static void add_contact(const mesh *grid)
{
    fitted_problem *out = grid->out;
    const int d = grid->dimension;
    const int32_t rows = grid->per_body / grid->side;
    const int length = out->spec.two_bodies ? 2 : d;
    out->B = empty_matrix(rows, rows * length);
    out->gap = zeros(rows, sizeof(double));
    out->row_number = random_order(rows, out->spec.shuffle * 31);
    for (int32_t place = 0; place < rows; place++) {
        const int32_t row = out->row_number[place];
        const int32_t node = out->node_number[place];
        int32_t *column = out->B.column + row * length;
        double *value = out->B.value + row * length;
        out->B.start[row + 1] = (row + 1) * length;
        for (int axis = 0; axis < d - 1; axis++) {
            const double offset = position(grid, node)[axis] - 0.5;
            out->gap[row] += curvature * offset * offset;
            column[axis] = node * d + axis;
            value[axis] = -2 * curvature * offset;
        }
        if (out->spec.two_bodies) {
            column[0] = out->node_number[grid->nodes - rows + place] * d + d - 1;
            value[0] = 1;
        }
        column[length - 1] = node * d + d - 1;
        value[length - 1] = -1;
    }
}

fitted_problem fitted_create(fitted_spec spec)
{
    fitted_problem out = {.spec = spec};
    mesh grid = {
        .out = &out, .dimension = spec.dimension, .order = spec.order, .cells = spec.cells};
    grid.side = spec.order * spec.cells + 1;
    grid.per_body = power(grid.side, spec.dimension);
    grid.nodes = grid.per_body * (spec.two_bodies ? 2 : 1);
    grid.mirrored = zeros(3 * spec.cells, sizeof(bool));
    grid.neighbour = zeros((int64_t)grid.nodes * MAX_NEIGHBOURS, sizeof(int32_t));
    grid.neighbour_count = zeros(grid.nodes, sizeof(int32_t));
    uint64_t seed = 1;
    for (int k = 0; k < 3 * spec.cells; k++)
        grid.mirrored[k] = random_below(&seed, 2) == 1;
    out.unknowns = grid.nodes * spec.dimension;
    out.b = zeros(out.unknowns, sizeof(double));
    out.coordinates = zeros(out.unknowns, sizeof(double));
    out.node_number = random_order(grid.nodes, spec.shuffle);
    place_vertices(&grid);
    connect(&grid);
    lay_out_stiffness(&grid);
    for (int32_t index = 0; index < element_count(&grid); index++) {
        const element simplex = element_at(&grid, index);
        add_element(&grid, &simplex);
    }
    if (!spec.unsupported)
        add_supports(&grid);
    add_contact(&grid);
    free(grid.mirrored);
    free(grid.neighbour);
    free(grid.neighbour_count);
    return out;
}

void fitted_destroy(fitted_problem *fitted)
{
    void *arrays[] = {fitted->A.start,     fitted->A.column,    fitted->A.value,   fitted->B.start,
                      fitted->B.column,    fitted->B.value,     fitted->b,         fitted->gap,
                      fitted->coordinates, fitted->node_number, fitted->row_number};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
}

int fitted_cells_for(int dimension, int order, double unknowns)
{
    return (int)ceil((pow(unknowns / dimension, 1.0 / dimension) - 1) / order);
}

static xcmg_status import(const fitted_matrix *arrays, int32_t columns, xcmg_matrix **matrix)
{
    return xcmg_matrix_create_csr32(arrays->rows, columns, arrays->start, arrays->column,
                                    arrays->value, XCMG_MATRIX_GENERAL, matrix);
}

xcmg_status fitted_hand_over(const fitted_problem *fitted, xcmg_problem **problem)
{
    xcmg_matrix *A = NULL;
    xcmg_matrix *B = NULL;
    xcmg_status status = import(&fitted->A, fitted->unknowns, &A);
    if (status == XCMG_OK)
        status = import(&fitted->B, fitted->unknowns, &B);
    if (status == XCMG_OK)
        status = xcmg_problem_create(A, fitted->b, problem);
    if (status == XCMG_OK)
        status = xcmg_problem_set_constraints(*problem, B, NULL, fitted->gap);
    if (status == XCMG_OK)
        status =
            xcmg_problem_set_coordinates(*problem, fitted->spec.dimension, fitted->coordinates);
    xcmg_matrix_destroy(A);
    xcmg_matrix_destroy(B);
    return status;
}
