/* Tables 2 to 4 and the convergence history: all methods on all examples and levels. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "paper/chart.h"
#include "paper/experiment.h"
#include "paper/studies.h"

enum {
    V_CYCLE,
    W_CYCLE,
    NEWTON,
    INTERIOR_POINT,
    DEFAULT,
    METHODS
};

/* For levels 1 to 5. The study runs what the paper ran. */
typedef struct {
    int iterations[FINEST_LEVEL];
    double rate[FINEST_LEVEL];
} published_column;

/* clang-format off */
static const published_column published[EXAMPLES][METHODS] = {
    [DISC][V_CYCLE]       = {{10, 11, 11, 12, 15}, {0.072, 0.061, 0.069, 0.086, 0.136}},
    [DISC][W_CYCLE]       = {{10, 10, 10, 11, 13}, {0.072, 0.049, 0.054, 0.046, 0.095}},
    [WAVY][V_CYCLE]       = {{11, 12, 14, 15, 17}, {0.092, 0.083, 0.138, 0.132, 0.182}},
    [WAVY][W_CYCLE]       = {{11, 11, 12, 13, 13}, {0.092, 0.062, 0.097, 0.086, 0.094}},
    [CIRCLE_10][W_CYCLE]  = {{11, 11, 12, 13, 14}, {0.060, 0.055, 0.064, 0.057, 0.073}},
    [CIRCLE_50][W_CYCLE]  = {{16, 19, 13, 18, 16}, {0.526, 0.488, 0.165, 0.533, 0.533}},
    [ELLIPSE_10][W_CYCLE] = {{10, 11, 11, 13, 13}, {0.078, 0.075, 0.065, 0.059, 0.109}},
    [ELLIPSE_50][W_CYCLE] = {{13, 14, 14, 13, 13}, {0.142, 0.134, 0.120, 0.087, 0.088}},
    [DISC][NEWTON]               = {.iterations = {9, 9, 11, 13, 14}},
    [DISC][INTERIOR_POINT]       = {.iterations = {17, 17, 18, 18, 18}},
    [WAVY][NEWTON]               = {.iterations = {8, 9, 11, 16, 15}},
    [WAVY][INTERIOR_POINT]       = {.iterations = {17, 18, 18, 19, 19}},
    [CIRCLE_50][NEWTON]          = {.iterations = {8, 8, 11, 11, 12}},
    [CIRCLE_50][INTERIOR_POINT]  = {.iterations = {11, 11, 11, 11, 10}},
    [ELLIPSE_50][NEWTON]         = {.iterations = {8, 7, 9, 10, 12}},
    [ELLIPSE_50][INTERIOR_POINT] = {.iterations = {11, 12, 11, 11, 11}}};
/* clang-format on */

typedef struct {
    int64_t unknowns;
    outcome by[METHODS];
    double distance; /* of the limit of qr-pgs from the minimiser, relative, in the energy norm */
} entry;

typedef entry example_row[FINEST_LEVEL + 1];

static bool is_published(int index, int method)
{
    return published[index][method].iterations[0] > 0;
}

static void measure(int index, int level, bool with_baselines, entry *found)
{
    experiment trial = experiment_create(index, level);
    found->unknowns = trial.unknowns;
    if (is_published(index, V_CYCLE))
        found->by[V_CYCLE] = experiment_solve(&trial, "qr-pgs", "V");
    if (with_baselines && is_published(index, NEWTON)) {
        found->by[NEWTON] = experiment_solve(&trial, "semismooth-newton", "auto");
        found->by[INTERIOR_POINT] = experiment_solve(&trial, "interior-point", "auto");
    }
    found->by[W_CYCLE] = experiment_solve(&trial, "qr-pgs", "W");
    double *error = trial.x;
    trial.x = new_vector(trial.unknowns);
    found->by[DEFAULT] = experiment_solve(&trial, "multigrid", "auto");
    for (int64_t i = 0; i < trial.unknowns; i++)
        error[i] -= trial.x[i];
    found->distance = sqrt(experiment_energy(&trial, error) / experiment_energy(&trial, trial.x));
    free(error);
    experiment_destroy(&trial);
}

static void print_cycles(const char *name, int first, int last, int levels, example_row *table)
{
    begin_block(name);
    printf("| Example | Cycle |");
    for (int level = 1; level <= levels; level++)
        printf(" Level %d |", level);
    printf("\n|---|---|%.*s\n", 4 * levels, "---|---|---|---|---|");
    for (int index = first; index <= last; index++)
        for (int method = is_published(index, V_CYCLE) ? V_CYCLE : W_CYCLE; method <= W_CYCLE;
             method++) {
            const published_column *paper = &published[index][method];
            printf("| %s | %s(5,5) |", example_at(index)->label, method == V_CYCLE ? "V" : "W");
            for (int level = 1; level <= levels; level++) {
                const outcome *ours = &table[index][level].by[method];
                printf(" %s%d, %.3f (%d, %.3f) |", ours->at_rest ? "" : "over ", ours->iterations,
                       ours->rate, paper->iterations[level - 1], paper->rate[level - 1]);
            }
            printf("\n");
        }
    end_block();
}

static void print_method_row(int index, int level, const entry *found)
{
    const outcome *standard = &found->by[DEFAULT];
    printf("| %s | %d | %lld |", example_at(index)->label, level, (long long)found->unknowns);
    for (int method = W_CYCLE; method <= INTERIOR_POINT; method++) {
        const outcome *ours = &found->by[method];
        const int paper = published[index][method].iterations[level - 1];
        if (ours->iterations > 0)
            printf(" %d (%d), %.2f s |", ours->iterations, paper, ours->seconds);
        else
            printf(" not run (%d) |", paper);
    }
    printf(" %d, %.2f s | %.2f%% |", standard->iterations, standard->seconds,
           100 * found->distance);
    if (found->by[NEWTON].iterations > 0)
        printf(" %.0e", fmax(fabs(found->by[NEWTON].objective / standard->objective - 1),
                             fabs(found->by[INTERIOR_POINT].objective / standard->objective - 1)));
    printf(" |\n");
}

static void print_methods(int levels, example_row *table)
{
    begin_block("table-4");
    printf("| Example | Level | Unknowns | `qr-pgs` | `semismooth-newton` | `interior-point` | "
           "`multigrid` | Error of `qr-pgs` | Baselines' J "
           "|\n|---|---|---|---|---|---|---|---|---|\n");
    for (int index = 0; index < EXAMPLES; index++)
        for (int level = 1; level <= levels && is_published(index, NEWTON); level++)
            print_method_row(index, level, &table[index][level]);
    end_block();
}

static void plot_history(const study_plan *plan, const entry *by_level)
{
    chart panels[3] = {
        {.title = "qr-pgs on the wavy disc, W(5,5)",
         .x_label = "cycle",
         .y_label = "log10 of the correction's energy norm"},
        {.title = "Active set", .x_label = "cycle", .y_label = "active rows"},
        {.title = "Rate", .x_label = "cycle", .y_label = "correction over the one before"}};
    for (int level = 1; level <= plan->levels; level += 2) {
        const outcome *run = &by_level[level].by[W_CYCLE];
        char label[32];
        (void)snprintf(label, sizeof label, "level %d", level);
        for (int p = 0; p < 3; p++) {
            curve *line = chart_add(&panels[p], label, run->iterations);
            for (int k = 0; k < run->iterations; k++) {
                const double values[3] = {log10(run->correction[k]), run->active[k],
                                          k > 0 ? run->correction[k] / run->correction[k - 1]
                                                : NAN};
                line->x[k] = k + 1;
                line->y[k] = values[p];
            }
        }
    }
    chart_write(plan->folder, "paper-history.svg", 3, panels);
}

void study_methods(const study_plan *plan)
{
    static example_row table[EXAMPLES];
    for (int level = 1; level <= plan->levels; level++)
        for (int index = 0; index < EXAMPLES; index++) {
            (void)fprintf(stderr, "methods: %s, level %d\n", example_at(index)->label, level);
            measure(index, level, level <= plan->baseline_levels, &table[index][level]);
        }
    print_cycles("table-2", DISC, WAVY, plan->levels, table);
    print_cycles("table-3", CIRCLE_10, ELLIPSE_50, plan->levels, table);
    print_methods(plan->levels, table);
    plot_history(plan, table[WAVY]);
}
