/* Ipopt with MUMPS, told that the problem is a convex quadratic programme. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <IpStdCInterface.h>

#include "peer.h"

typedef struct {
    peer_case given;
    int iterations;
} context;

static double row_times(const fitted_matrix *matrix, Index row, const Number *x)
{
    double sum = 0;
    for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        sum += matrix->value[k] * x[matrix->column[k]];
    return sum;
}

/* Ipopt asks first for the places of the entries, and later for their values. */
static Index list_entries(const fitted_matrix *matrix, bool lower_only, double factor, Index *row,
                          Index *column, Number *value)
{
    Index count = 0;
    for (int32_t i = 0; i < matrix->rows; i++)
        for (int32_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            if (lower_only && matrix->column[k] > i)
                continue;
            if (value)
                value[count] = factor * matrix->value[k];
            else if (row)
                row[count] = i, column[count] = matrix->column[k];
            count++;
        }
    return count;
}

static Bool objective(Index n, Number *x, Bool new_x, Number *value, UserDataPtr user)
{
    const peer_case *given = user;
    const double *b = xcmg_problem_rhs(given->problem);
    (void)new_x;
    *value = 0;
    for (Index i = 0; i < n; i++)
        *value += x[i] * (row_times(&given->A, i, x) / 2 - b[i]);
    return TRUE;
}

static Bool gradient(Index n, Number *x, Bool new_x, Number *value, UserDataPtr user)
{
    const peer_case *given = user;
    const double *b = xcmg_problem_rhs(given->problem);
    (void)new_x;
    for (Index i = 0; i < n; i++)
        value[i] = row_times(&given->A, i, x) - b[i];
    return TRUE;
}

static Bool constraints(Index n, Number *x, Bool new_x, Index m, Number *value, UserDataPtr user)
{
    (void)n, (void)new_x;
    for (Index i = 0; i < m; i++)
        value[i] = row_times(&((const peer_case *)user)->B, i, x);
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool new_x, Index m, Index count, Index *row,
                     Index *column, Number *value, UserDataPtr user)
{
    (void)n, (void)x, (void)new_x, (void)m;
    return list_entries(&((const peer_case *)user)->B, false, 1, row, column, value) == count;
}

static Bool hessian(Index n, Number *x, Bool new_x, Number factor, Index m, Number *multipliers,
                    Bool new_multipliers, Index count, Index *row, Index *column, Number *value,
                    UserDataPtr user)
{
    (void)n, (void)x, (void)new_x, (void)m, (void)multipliers, (void)new_multipliers;
    return list_entries(&((const peer_case *)user)->A, true, factor, row, column, value) == count;
}

static Bool note_iteration(Index mode, Index iteration, Number value, Number primal, Number dual,
                           Number barrier, Number step, Number regularisation, Number dual_share,
                           Number primal_share, Index trials, UserDataPtr user)
{
    (void)mode, (void)value, (void)primal, (void)dual, (void)barrier, (void)step;
    (void)regularisation, (void)dual_share, (void)primal_share, (void)trials;
    ((context *)user)->iterations = iteration;
    return TRUE;
}

static bool configure(IpoptProblem problem)
{
    char *choices[][2] = {{"sb", "yes"},
                          {"hessian_constant", "yes"},
                          {"jac_c_constant", "yes"},
                          {"jac_d_constant", "yes"},
                          {"mehrotra_algorithm", "yes"}};
    bool accepted = AddIpoptIntOption(problem, "print_level", 0) &&
                    AddIpoptNumOption(problem, "tol", 1e-11) &&
                    AddIpoptNumOption(problem, "bound_relax_factor", 0) &&
                    AddIpoptNumOption(problem, "mu_min", 1e-20) &&
                    AddIpoptNumOption(problem, "max_cpu_time", 600);
    for (size_t k = 0; k < sizeof choices / sizeof *choices; k++)
        accepted = accepted && AddIpoptStrOption(problem, choices[k][0], choices[k][1]);
    return accepted && SetIntermediateCallback(problem, note_iteration);
}

int main(int argc, char **argv)
{
    context run = {peer_load(argc, argv), 0};
    const peer_case *given = &run.given;
    const Index n = given->unknowns;
    Number *limits = peer_allocate(2 * (int64_t)n, sizeof *limits);
    for (Index i = 0; i < n; i++)
        limits[i] = -INFINITY, limits[n + i] = INFINITY;

    const double start = xcmg_clock();
    IpoptProblem problem = CreateIpoptProblem(
        n, limits, limits + n, given->B.rows, (Number *)xcmg_problem_lower(given->problem),
        (Number *)xcmg_problem_upper(given->problem), given->B.start[given->B.rows],
        list_entries(&given->A, true, 1, NULL, NULL, NULL), 0, objective, constraints, gradient,
        jacobian, hessian);
    const enum ApplicationReturnStatus status =
        problem && configure(problem)
            ? IpoptSolve(problem, given->x, NULL, NULL, NULL, NULL, NULL, &run)
            : Invalid_Option;
    const bool solved = status == Solve_Succeeded || status == Solved_To_Acceptable_Level ||
                        status == Search_Direction_Becomes_Too_Small;
    if (solved)
        peer_report(given, "Ipopt", "contact", run.iterations, xcmg_clock() - start);
    else
        (void)fprintf(stderr, "Ipopt failed with status %d\n", (int)status);
    FreeIpoptProblem(problem);
    free(limits);
    return !solved;
}
