/* The problem as the algorithms see it: minimise x'Ax / 2 - b'x with lower <= Bx <= upper. */
#ifndef XCMG_CONSTRAINT_QP_H
#define XCMG_CONSTRAINT_QP_H

#include "sparse/blocks.h"

typedef struct {
    const xcmg_blocks *A;
    const double *b;
    const xcmg_csr *B;           /* each row has unit length or is empty; there may be none */
    const double *lower, *upper; /* infinite where there is no bound */
    const double *diagonal;      /* A's, with a positive stand-in for each zero */
    const double *weight;        /* the stiffness each row meets: 2 / sum_j (B_ij^2 / diagonal_j) */
} xcmg_qp;

#endif
