/* What the programs that time one solver each have in common. Each takes a case, which is
 *     fitted:UNKNOWNS     linear tetrahedra with coordinates and no prolongations,
 *     NAME:LEVEL          an example of the catalogue, or
 *     a problem folder,
 * and prints one row of a Markdown table. Times run from compressed rows in memory to the solution.
 *
 * Linear solvers get A x = b - B'multipliers: the contact forces are handed to them, so they have
 * the easier task, yet the same solution, against which every solver's error is measured.
 * Where A is singular, round-off limits a linear solver's error to about 1e-7. */
#ifndef XCMG_TESTS_BENCH_PEER_H
#define XCMG_TESTS_BENCH_PEER_H

#include "base/clock.h"
#include "support/fitted.h"

/* What every solver is asked for: this error in the energy norm, relative to the solution. */
#define PEER_TOLERANCE 1e-9

typedef struct {
    const char *name;
    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy; /* may be NULL */
    int32_t unknowns;
    fitted_matrix A, B;
    int64_t dimension;
    const double *coordinates; /* may be NULL */
    double *solution;          /* a hundred times as accurate as is asked */
    double *linear_rhs;
    double *x; /* for the solver's result */
} peer_case;

/* These end the program on failure. */
void peer_check(xcmg_status status);
void *peer_allocate(int64_t count, size_t size);
peer_case peer_load(int argc, char **argv);

/* A copy in 32-bit compressed rows; no rows for NULL. */
fitted_matrix peer_arrays(const xcmg_matrix *matrix);

void peer_report(const peer_case *given, const char *solver, const char *task, int iterations,
                 double seconds);

#endif
