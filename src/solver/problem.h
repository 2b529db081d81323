/* The problem handle, from inside. */
#ifndef XCMG_SOLVER_PROBLEM_H
#define XCMG_SOLVER_PROBLEM_H

#include <xcmg/problem.h>

#include "sparse/matrix.h"

enum {
    XCMG_MAX_MODES = 12 /* near-null vectors */
};

/* Each count rises when that part is replaced; a solver compares them with those it has seen. */
typedef struct {
    int64_t values;  /* of A; rises with the pattern too */
    int64_t pattern; /* of A, or the coordinates or near-null vectors */
    int64_t rows;    /* B */
} xcmg_revision;

struct xcmg_problem {
    xcmg_pool pool;
    xcmg_references references;
    xcmg_revision revision;
    int32_t unknowns, constraints;
    xcmg_matrix *A, *B;        /* B is NULL without constraints */
    double *b, *lower, *upper; /* absent bounds are infinite */
    int dimension;             /* of the coordinates, or 0 */
    double *coordinates;
    int near_null_count;
    double *near_null;
};

/* Another reference, to give up with xcmg_problem_destroy. */
xcmg_problem *xcmg_problem_retain(const xcmg_problem *problem);

#endif
