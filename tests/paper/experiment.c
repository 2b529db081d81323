#include "paper/experiment.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const example *example_at(int index)
{
    static const example examples[EXAMPLES] = {
        {"disc", "signorini-disc", NULL, {0, 1}, -1},
        {"wavy", "signorini-wavy", NULL, {0, 1}, -1},
        {"circle, E2 = 10", "inclusion-circle", "young2=10", {0.5, 0.5}, 1},
        {"circle, E2 = 50", "inclusion-circle", "young2=50", {0.5, 0.5}, 1},
        {"ellipse, E2 = 10", "inclusion-ellipse", "young2=10", {0.5, 0.5}, 1},
        {"ellipse, E2 = 50", "inclusion-ellipse", "young2=50", {0.5, 0.5}, 1}};
    return &examples[index];
}

static _Noreturn void give_up(const char *message)
{
    (void)fprintf(stderr, "study: %s\n", message);
    exit(EXIT_FAILURE);
}

void require(xcmg_status status)
{
    if (status != XCMG_OK)
        give_up(xcmg_last_error());
}

double *new_vector(int64_t count)
{
    double *vector = calloc((size_t)count + 1, sizeof *vector);
    if (!vector)
        give_up("out of memory");
    return vector;
}

double dot(int64_t count, const double *x, const double *y)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

void begin_block(const char *name)
{
    printf("<!-- %s -->\n\n", name);
}

void end_block(void)
{
    printf("\n<!-- end -->\n\n");
}

experiment experiment_create_with(const char *name, int level, size_t count,
                                  const char *const *parameters)
{
    experiment trial = {.level = level};
    if (catalogue_create(name, level, count, parameters, &trial.built) != XCMG_OK)
        give_up(trial.built.error);
    require(xcmg_model_assemble(trial.built.model, &trial.problem, &trial.hierarchy));
    trial.unknowns = xcmg_problem_unknowns(trial.problem);
    trial.x = new_vector(trial.unknowns);
    trial.multipliers = new_vector(xcmg_problem_constraints(trial.problem));
    return trial;
}

experiment experiment_create(int index, int level)
{
    const example *chosen = example_at(index);
    return experiment_create_with(chosen->name, level, chosen->parameter != NULL,
                                  &chosen->parameter);
}

void experiment_destroy(experiment *trial)
{
    xcmg_model_destroy(trial->built.model);
    xcmg_problem_destroy(trial->problem);
    xcmg_hierarchy_destroy(trial->hierarchy);
    free(trial->x);
    free(trial->multipliers);
}

static double statistic(const xcmg_solver *solver, const char *name)
{
    double value;
    require(xcmg_solver_get_real(solver, name, &value));
    return value;
}

static int record(const xcmg_solver *solver, void *user)
{
    outcome *found = user;
    found->correction[found->iterations] = statistic(solver, "correction");
    found->active[found->iterations++] = statistic(solver, "active");
    return 0;
}

static xcmg_solver *create_on_papers_levels(const experiment *trial)
{
    const int64_t all = xcmg_hierarchy_levels(trial->hierarchy);
    xcmg_hierarchy *hierarchy;
    xcmg_solver *solver;
    require(xcmg_hierarchy_create(&hierarchy));
    for (int64_t l = all - trial->level; l < all; l++)
        require(
            xcmg_hierarchy_add_level(hierarchy, xcmg_hierarchy_prolongation(trial->hierarchy, l)));
    require(xcmg_solver_create(trial->problem, hierarchy, &solver));
    require(xcmg_solver_set_int(solver, "direct_limit", XCMG_MAX_SIZE));
    xcmg_hierarchy_destroy(hierarchy);
    return solver;
}

outcome experiment_solve(experiment *trial, const char *method, const char *cycle)
{
    const bool published = strcmp(method, "qr-pgs") == 0;
    outcome found = {0};
    xcmg_solver *solver;
    if (published)
        solver = create_on_papers_levels(trial);
    else
        require(xcmg_solver_create(trial->problem, trial->hierarchy, &solver));
    require(xcmg_solver_set_string(solver, "method", method));
    require(xcmg_solver_set_string(solver, "cycle", cycle));
    require(xcmg_solver_set_real(solver, "tolerance", 0));
    require(xcmg_solver_set_real(solver, "absolute_tolerance", 1e-10));
    require(xcmg_solver_set_int(solver, "max_iterations", MOST_ITERATIONS));
    require(xcmg_solver_set_monitor(solver, record, &found));
    const xcmg_status status = xcmg_solver_solve(solver, trial->x, trial->multipliers);
    if (!published || (status != XCMG_INACCURATE && status != XCMG_ITERATION_LIMIT))
        require(status);
    found.at_rest = statistic(solver, "correction") < 1e-10;
    found.rate = statistic(solver, "rate");
    found.objective = statistic(solver, "objective");
    found.seconds = statistic(solver, "setup_seconds") + statistic(solver, "solve_seconds");
    xcmg_solver_destroy(solver);
    return found;
}

xcmg_results *experiment_results(const experiment *trial)
{
    xcmg_results *results;
    require(xcmg_results_create(trial->built.model, trial->x, trial->multipliers, &results));
    return results;
}

double experiment_energy(const experiment *trial, const double *x)
{
    double *product = new_vector(trial->unknowns);
    require(xcmg_matrix_multiply(xcmg_problem_matrix(trial->problem), x, product));
    const double energy = dot(trial->unknowns, x, product);
    free(product);
    return energy;
}
