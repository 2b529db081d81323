/* A problem in plain triplets, which tests can alter and check without the library's help. */
#ifndef XCMG_TESTS_POSED_H
#define XCMG_TESTS_POSED_H

#include <stdbool.h>

#include <xcmg/xcmg.h>

typedef struct {
    int64_t rows, columns, count, capacity;
    int64_t *row, *column;
    double *value;
} triplets;

enum {
    POSED_MOST_LEVELS = 12
};

typedef struct {
    triplets A, B;
    double *b, *lower, *upper;
    bool *prescribed; /* unknowns whose rows of A are supports, not equilibrium */
    int levels;
    triplets T[POSED_MOST_LEVELS]; /* finest first */
    int dimension;                 /* of the coordinates, or 0 */
    double *coordinates;
} posed;

/* All of these end the program if memory runs out. */
void triplets_add(triplets *matrix, int64_t row, int64_t column, double value);
triplets triplets_of(const xcmg_matrix *matrix);
posed posed_create(int64_t unknowns);
posed posed_of(const xcmg_problem *problem, const xcmg_hierarchy *hierarchy);
void posed_destroy(posed *problem);

/* Appends an empty row to B, and returns its number. */
int64_t posed_add_row(posed *problem, double lower, double upper);

/* Appends `factor` times row `source`, with these bounds. */
void posed_copy_row(posed *problem, int64_t source, double factor, double lower, double upper);

/* Changes units, so that the solution becomes `length` times what it was. */
void posed_rescale(posed *problem, double stiffness, double length);
void posed_scale_rows(posed *problem, const double *factors);

xcmg_status triplets_hand_over(const triplets *matrix, xcmg_matrix **result);

/* Either handle may be left to destroy after a failure. */
xcmg_status posed_hand_over(const posed *problem, xcmg_problem **handle, xcmg_solver **solver);

typedef struct {
    xcmg_status status;
    double *x, *multipliers;
    double objective;
    int64_t iterations, levels, free_modes, band_unknowns, fallbacks;
} outcome;

/* `options` is NULL, or names and values in turn, ending with NULL. */
outcome posed_solve(const posed *problem, const char *const *options);
void outcome_destroy(outcome *result);

/* The worst of the three relative optimality residuals, computed here in extended precision. */
double posed_residual(const posed *problem, const double *x, const double *multipliers);

/* The largest of |found / scale - expected|, over the largest element of `expected`. */
double relative_distance(int64_t count, const double *found, const double *expected, double scale);

#endif
