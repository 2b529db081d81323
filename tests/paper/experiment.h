/* The paper's examples, and solves of them under the paper's rules. Any failure ends the program.
 */
#ifndef XCMG_PAPER_EXPERIMENT_H
#define XCMG_PAPER_EXPERIMENT_H

#include <stdbool.h>

#include <xcmg/xcmg.h>

#include "cli/catalogue.h"

enum {
    FINEST_LEVEL = 5,
    MOST_ITERATIONS = 100
};

enum {
    DISC,
    WAVY,
    CIRCLE_10,
    CIRCLE_50,
    ELLIPSE_10,
    ELLIPSE_50,
    EXAMPLES
};

typedef struct {
    const char *label, *name;
    const char *parameter; /* or NULL */
    double centre[2];
    double facing; /* 1 if the peak pressure is above the centre, -1 if below */
} example;

const example *example_at(int index);

/* An assembled example, with the last solution. */
typedef struct {
    int level;
    catalogue_example built;
    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy;
    int64_t unknowns;
    double *x, *multipliers;
} experiment;

typedef struct {
    int iterations; /* 0 if the solve was not run */
    bool at_rest;   /* it met the tolerance */
    double rate, objective, seconds;
    double correction[MOST_ITERATIONS], active[MOST_ITERATIONS];
} outcome;

experiment experiment_create(int index, int level);
experiment experiment_create_with(const char *name, int level, size_t count,
                                  const char *const *parameters);
void experiment_destroy(experiment *trial);

/* Solves until the correction's energy norm is below 1e-10. qr-pgs gets the paper's levels, with a
 * direct solve on level 0. `cycle` is "V", "W" or "auto". */
outcome experiment_solve(experiment *trial, const char *method, const char *cycle);

xcmg_results *experiment_results(const experiment *trial);

/* x'Ax */
double experiment_energy(const experiment *trial, const double *x);

void require(xcmg_status status);
double *new_vector(int64_t count);
double dot(int64_t count, const double *x, const double *y);

/* The lines that mark a part of the output for docs/paper.md. */
void begin_block(const char *name);
void end_block(void);

#endif
