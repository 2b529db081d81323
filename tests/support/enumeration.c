#include "support/enumeration.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/random.h"

enum {
    UNKNOWNS = 5,
    ROWS = 6,
    SIZE = UNKNOWNS + ROWS
};

static double small_integer(uint64_t *seed, int most)
{
    return random_below(seed, 2 * most + 1) - most;
}

static void add_random_row(posed *problem, uint64_t *seed)
{
    const double bound = small_integer(seed, 3);
    const int kind = random_below(seed, 8);
    const double lower = kind < 4 ? -INFINITY : bound;
    const double upper = kind == 4 ? INFINITY : bound + (kind == 5 ? 0 : random_below(seed, 4));
    if (problem->B.rows > 0 && random_below(seed, 5) == 0) {
        posed_copy_row(problem, random_below(seed, (int)problem->B.rows), small_integer(seed, 2),
                       lower, upper);
        return;
    }
    const int64_t row = posed_add_row(problem, lower, upper);
    for (int64_t j = 0; j < problem->A.rows; j++)
        if (random_below(seed, 3) > 0)
            triplets_add(&problem->B, row, j, small_integer(seed, 2));
}

posed tiny_problem(uint64_t seed)
{
    const int n = 1 + random_below(&seed, UNKNOWNS);
    posed problem = posed_create(n);
    for (int terms = random_below(&seed, 2 * n + 1); terms > 0; terms--) {
        double vector[UNKNOWNS] = {0};
        for (int j = 0; j < n; j++)
            vector[j] = small_integer(&seed, 2);
        for (int e = 0; e < n * n; e++)
            triplets_add(&problem.A, e / n, e % n, vector[e / n] * vector[e % n]);
    }
    for (int j = 0; j < n; j++)
        problem.b[j] = small_integer(&seed, 4);
    for (int rows = random_below(&seed, ROWS + 1); rows > 0; rows--)
        add_random_row(&problem, &seed);
    return problem;
}

typedef struct {
    int n, m;
    double A[UNKNOWNS][UNKNOWNS], b[UNKNOWNS], B[ROWS][UNKNOWNS];
    const double *lower, *upper;
} dense;

/* The shortest solution of the optimality equations with these rows at their bounds, if any. */
static bool solve_face(const dense *qp, const int *side, double *solution)
{
    double matrix[SIZE][SIZE] = {{0}}, copy[SIZE][SIZE], rhs[SIZE] = {0}, singular[SIZE], work[256];
    for (int j = 0; j < qp->n; j++) {
        memcpy(matrix[j], qp->A[j], sizeof qp->A[j]);
        rhs[j] = qp->b[j];
    }
    for (int i = 0; i < qp->m; i++) {
        for (int j = 0; side[i] && j < qp->n; j++)
            matrix[qp->n + i][j] = matrix[j][qp->n + i] = qp->B[i][j];
        rhs[qp->n + i] = side[i] == 0 ? 0 : side[i] > 0 ? qp->upper[i] : qp->lower[i];
        if (isinf(rhs[qp->n + i]))
            return false;
    }
    memcpy(copy, matrix, sizeof copy);
    memcpy(solution, rhs, sizeof rhs);
    const int size = qp->n + qp->m;
    lapack_int rank = 0;
    if (LAPACKE_dgelss_work(LAPACK_COL_MAJOR, size, size, 1, copy[0], SIZE, solution, SIZE,
                            singular, 1e-12, &rank, work, 256))
        abort();
    for (int r = 0; r < size; r++) {
        for (int c = 0; c < size; c++)
            rhs[r] -= matrix[r][c] * solution[c];
        if (fabs(rhs[r]) > 1e-7)
            return false;
    }
    return true;
}

static bool is_optimal(const dense *qp, const int *side, const double *solution)
{
    for (int i = 0; i < qp->m; i++) {
        double value = 0;
        for (int j = 0; j < qp->n; j++)
            value += qp->B[i][j] * solution[j];
        if (value > qp->upper[i] + 1e-7 || value < qp->lower[i] - 1e-7 ||
            side[i] * solution[qp->n + i] < -1e-7)
            return false;
    }
    return true;
}

static bool find_minimum(const dense *qp, double *minimum)
{
    for (int code = 0; code < (int)lround(pow(3, qp->m)); code++) {
        int side[ROWS] = {0};
        double solution[SIZE];
        for (int i = 0, rest = code; i < qp->m; i++, rest /= 3)
            side[i] = rest % 3 == 2 ? -1 : rest % 3;
        if (!solve_face(qp, side, solution) || !is_optimal(qp, side, solution))
            continue;
        *minimum = 0;
        for (int e = 0; e < qp->n * qp->n; e++)
            *minimum += solution[e / qp->n] * qp->A[e / qp->n][e % qp->n] * solution[e % qp->n] / 2;
        for (int j = 0; j < qp->n; j++)
            *minimum -= qp->b[j] * solution[j];
        return true;
    }
    return false;
}

xcmg_status enumerate_active_sets(const posed *problem, double *minimum)
{
    dense qp = {.n = (int)problem->A.rows,
                .m = (int)problem->B.rows,
                .lower = problem->lower,
                .upper = problem->upper};
    for (int64_t k = 0; k < problem->B.count; k++)
        qp.B[problem->B.row[k]][problem->B.column[k]] += problem->B.value[k];
    dense projection = qp;
    for (int64_t k = 0; k < problem->A.count; k++)
        qp.A[problem->A.row[k]][problem->A.column[k]] += problem->A.value[k];
    for (int j = 0; j < qp.n; j++) {
        qp.b[j] = problem->b[j];
        projection.A[j][j] = 1;
    }
    if (!find_minimum(&projection, minimum))
        return XCMG_INFEASIBLE;
    return find_minimum(&qp, minimum) ? XCMG_OK : XCMG_UNBOUNDED;
}
