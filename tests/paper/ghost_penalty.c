/* The ghost penalty's effect on the condition number of A and on qr-pgs, while the grid moves under
 * the disc by up to half a cell. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "paper/chart.h"
#include "paper/experiment.h"
#include "paper/studies.h"
#include "support/random.h"

enum {
    SHIFTS = 11
};

enum {
    CONDITION,
    CYCLES,
    RATE,
    QUANTITIES
};

/* One step of the power method: y = A x, or with a solver y = inv(A) x. The first Newton step on a
 * problem without constraints is that solve, and the solver keeps its factor. */
static void apply(const experiment *trial, xcmg_solver *inverse, const double *x, double *y)
{
    if (!inverse) {
        require(xcmg_matrix_multiply(xcmg_problem_matrix(trial->problem), x, y));
        return;
    }
    require(xcmg_problem_set_rhs(trial->problem, x));
    const xcmg_status status = xcmg_solver_solve(inverse, y, NULL);
    require(status == XCMG_ITERATION_LIMIT ? XCMG_OK : status);
}

/* The largest eigenvalue of A or its inverse, to about 1%. */
static double dominant_eigenvalue(const experiment *trial, xcmg_solver *inverse)
{
    const int64_t n = trial->unknowns;
    double *x = new_vector(n), *y = new_vector(n), estimate = 0, growth = INFINITY;
    uint64_t seed = 1;
    for (int64_t i = 0; i < n; i++)
        y[i] = random_real(&seed, -1, 1);
    for (int step = 1; step <= 5 || step * growth > 0.01 * estimate; step++) {
        const double length = sqrt(dot(n, y, y));
        for (int64_t i = 0; i < n; i++)
            x[i] = y[i] / length;
        apply(trial, inverse, x, y);
        growth = sqrt(dot(n, y, y)) - estimate;
        estimate += growth;
    }
    free(x);
    free(y);
    return estimate;
}

/* Removes the problem's constraints. */
static double condition_number(const experiment *trial)
{
    xcmg_solver *inverse;
    require(xcmg_problem_set_constraints(trial->problem, NULL, NULL, NULL));
    require(xcmg_solver_create(trial->problem, NULL, &inverse));
    require(xcmg_solver_set_string(inverse, "method", "semismooth-newton"));
    require(xcmg_solver_set_int(inverse, "max_iterations", 1));
    const double condition = dominant_eigenvalue(trial, NULL) * dominant_eigenvalue(trial, inverse);
    xcmg_solver_destroy(inverse);
    return condition;
}

static void measure(int level, const char *penalty, double shift, double *found)
{
    char first[64], second[64];
    (void)snprintf(first, sizeof first, "ghost_penalty=%s", penalty);
    (void)snprintf(second, sizeof second, "grid_shift=%.17g", shift);
    experiment trial =
        experiment_create_with("signorini-disc", level, 2, (const char *[]){first, second});
    const outcome run = experiment_solve(&trial, "qr-pgs", "V");
    found[CYCLES] = run.iterations;
    found[RATE] = run.rate;
    found[CONDITION] = log10(condition_number(&trial));
    experiment_destroy(&trial);
}

static void study_penalty(int level, const char *penalty, chart *panels)
{
    curve *lines[QUANTITIES];
    double low[QUANTITIES], high[QUANTITIES], found[QUANTITIES];
    char label[32];
    (void)snprintf(label, sizeof label, "penalty %s", penalty);
    for (int q = 0; q < QUANTITIES; q++)
        lines[q] = chart_add(&panels[q], label, SHIFTS);
    for (int k = 0; k < SHIFTS; k++) {
        const double shift = 0.5 * k / (SHIFTS - 1);
        measure(level, penalty, shift, found);
        for (int q = 0; q < QUANTITIES; q++) {
            lines[q]->x[k] = shift;
            lines[q]->y[k] = found[q];
            low[q] = k == 0 ? found[q] : fmin(low[q], found[q]);
            high[q] = k == 0 ? found[q] : fmax(high[q], found[q]);
        }
    }
    printf("| %s | %.1e to %.1e | %.0f to %.0f | %.3f to %.3f |\n", penalty,
           pow(10, low[CONDITION]), pow(10, high[CONDITION]), low[CYCLES], high[CYCLES], low[RATE],
           high[RATE]);
}

void study_ghost_penalty(const study_plan *plan)
{
    static const char *const penalties[CHART_CURVES] = {"1", "1e-1", "1e-2", "1e-3", "1e-4", "0"};
    const char *shift = "shift of the grid, in cells";
    const int level = plan->levels > 2 ? 2 : 1;
    chart panels[QUANTITIES] = {
        {.title = "Condition number of A",
         .x_label = shift,
         .y_label = "log10 of the condition number"},
        {.title = "Cycles of qr-pgs, V(5,5)", .x_label = shift, .y_label = "cycles"},
        {.title = "Asymptotic rate", .x_label = shift, .y_label = "rate"}};
    begin_block("ghost-penalty");
    printf("The ranges over %d shifts at level %d.\n\n"
           "| Ghost penalty | Condition number | Cycles | Rate |\n|---|---|---|---|\n",
           SHIFTS, level);
    for (int p = 0; p < CHART_CURVES; p++) {
        (void)fprintf(stderr, "ghost penalty %s\n", penalties[p]);
        study_penalty(level, penalties[p], panels);
    }
    end_block();
    chart_write(plan->folder, "paper-ghost-penalty.svg", QUANTITIES, panels);
}
