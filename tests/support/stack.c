#include "support/stack.h"

#include <math.h>
#include <stdlib.h>

enum {
    ELEMENT = 24 /* unknowns, at most */
};

static int64_t power(int64_t base, int exponent)
{
    int64_t result = 1;
    for (; exponent > 0; exponent--)
        result *= base;
    return result;
}

static int64_t digit(int64_t number, int64_t base, int place)
{
    return number / power(base, place) % base;
}

/* The derivative along `axis` of a corner's shape function, at a Gauss point of the unit cell. */
static double gradient(int dimension, int corner, int axis, int point)
{
    double value = 1;
    for (int k = 0; k < dimension; k++) {
        const double at = 0.5 + ((double)digit(point, 2, k) - 0.5) / sqrt(3);
        const bool high = digit(corner, 2, k);
        value *= k == axis ? (high ? 1 : -1) : (high ? at : 1 - at);
    }
    return value;
}

static void element_stiffness(const stack_spec *spec, double stiffness[ELEMENT][ELEMENT])
{
    const int d = spec->dimension, corners = (int)power(2, d);
    const double nu = spec->poisson, mu = 0.5 / (1 + nu), lambda = 2 * mu * nu / (1 - 2 * nu);
    const double scale = pow(1.0 / spec->cells, d - 2) / corners;
    for (int p = 0; p < corners * d; p++)
        for (int q = 0; q < corners * d; q++)
            for (int point = 0; point < corners; point++) {
                double sum =
                    lambda * gradient(d, p / d, p % d, point) * gradient(d, q / d, q % d, point) +
                    mu * gradient(d, p / d, q % d, point) * gradient(d, q / d, p % d, point);
                for (int k = 0; p % d == q % d && k < d; k++)
                    sum += mu * gradient(d, p / d, k, point) * gradient(d, q / d, k, point);
                stiffness[p][q] += scale * sum;
            }
}

/* With identity rows, the clamp's couplings move to the right-hand side. */
static void add_entry(posed *problem, const stack_spec *spec, int64_t row, int64_t column,
                      double value)
{
    const bool vertical = column % spec->dimension == spec->dimension - 1;
    if (spec->support != STACK_IDENTITY ||
        !(problem->prescribed[row] || problem->prescribed[column]))
        triplets_add(&problem->A, row, column, value);
    else if (!problem->prescribed[row] && vertical)
        problem->b[row] += value * spec->push;
}

static void assemble(posed *problem, const stack_spec *spec)
{
    const int d = spec->dimension, size = (int)power(2, d) * d;
    const int64_t side = spec->cells + 1, cells = power(spec->cells, d);
    double stiffness[ELEMENT][ELEMENT] = {{0}};
    element_stiffness(spec, stiffness);
    for (int64_t cell = 0; cell < spec->bodies * cells; cell++) {
        const double young = cell / cells == spec->bodies - 1 ? spec->ratio : 1;
        int64_t unknown[ELEMENT] = {0};
        for (int p = 0; p < size; p++) {
            int64_t node = cell / cells * power(side, d);
            for (int k = 0; k < d; k++)
                node += (digit(cell, spec->cells, k) + digit(p / d, 2, k)) * power(side, k);
            unknown[p] = node * d + p % d;
        }
        for (int e = 0; e < size * size; e++)
            add_entry(problem, spec, unknown[e / size], unknown[e % size],
                      young * stiffness[e / size][e % size]);
    }
}

/* The share of the face's area that belongs to one of its nodes. */
static double node_area(const stack_spec *spec, int64_t node)
{
    double area = 1;
    for (int k = 0; k < spec->dimension - 1; k++)
        area *= (digit(node, spec->cells + 1, k) % spec->cells ? 1 : 0.5) / spec->cells;
    return area;
}

static void load_top(posed *problem, const stack_spec *spec)
{
    const int d = spec->dimension;
    const int64_t n = problem->A.rows, first = n - power(spec->cells + 1, d - 1) * d;
    const double diagonal = spec->support == STACK_PENALTY ? 1e30 : 1;
    for (int64_t j = first; j < n; j++) {
        const double push = j % d == d - 1 ? -spec->push : 0;
        problem->prescribed[j] = spec->support != STACK_LOOSE;
        problem->b[j] =
            push * (problem->prescribed[j] ? diagonal : node_area(spec, (j - first) / d));
        if (problem->prescribed[j])
            triplets_add(&problem->A, j, j, diagonal);
    }
}

static void add_contact(posed *problem, const stack_spec *spec, int body, int64_t node)
{
    const int d = spec->dimension;
    const int64_t side = spec->cells + 1, face = power(side, d - 1);
    const int members = spec->averaged && node % side < spec->cells ? 2 : 1;
    const int64_t row = posed_add_row(problem, -INFINITY, 0);
    for (int64_t member = node; member < node + members; member++) {
        const double weight = member == node ? 1 : 0.4;
        const int64_t above = (body * face * side + member) * d + d - 1;
        triplets_add(&problem->B, row, above, -weight);
        if (body > 0)
            triplets_add(&problem->B, row, above - face * d, weight);
        problem->upper[row] += weight * spec->offset;
        for (int k = 0; k < d - 1; k++)
            problem->upper[row] += weight * spec->curvature *
                                   pow((double)digit(member, side, k) / spec->cells - 0.5, 2);
    }
}

static triplets interpolation(const stack_spec *spec, int64_t cells)
{
    const int d = spec->dimension;
    const int64_t fine = power(cells + 1, d), coarse = power(cells / 2 + 1, d);
    triplets T = {.rows = spec->bodies * fine * d, .columns = spec->bodies * coarse * d};
    for (int64_t j = 0; j < T.rows; j++)
        for (int corner = 0; corner < power(2, d); corner++) {
            int64_t parent = j / d / fine * coarse;
            for (int k = 0; k < d; k++)
                parent += (digit(j / d, cells + 1, k) + digit(corner, 2, k)) / 2 *
                          power(cells / 2 + 1, k);
            triplets_add(&T, j, parent * d + j % d, 1.0 / (double)power(2, d));
        }
    return T;
}

static void place_nodes(posed *problem, const stack_spec *spec)
{
    const int d = problem->dimension = spec->dimension;
    problem->coordinates = calloc((size_t)problem->A.rows, sizeof(double));
    if (!problem->coordinates)
        abort();
    for (int64_t j = 0; j < problem->A.rows; j++) {
        const int64_t body = j / d / power(spec->cells + 1, d);
        problem->coordinates[j] =
            (double)digit(j / d, spec->cells + 1, (int)(j % d)) / spec->cells +
            (j % d == d - 1 ? (double)body : 0);
    }
}

posed stack_problem(stack_spec spec)
{
    spec.bodies = spec.bodies ? spec.bodies : 1;
    spec.ratio = spec.ratio > 0 ? spec.ratio : 1;
    const int64_t face = power(spec.cells + 1, spec.dimension - 1);
    posed problem = posed_create(spec.bodies * face * (spec.cells + 1) * spec.dimension);
    load_top(&problem, &spec);
    assemble(&problem, &spec);
    for (int body = 0; body < spec.bodies; body++)
        for (int64_t node = 0; node < face; node++)
            add_contact(&problem, &spec, body, node);
    for (; problem.levels < spec.levels; problem.levels++)
        problem.T[problem.levels] = interpolation(&spec, spec.cells / power(2, problem.levels));
    place_nodes(&problem, &spec);
    return problem;
}
