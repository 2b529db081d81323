/* Rows of B that reach so many unknowns that B'B must not be formed for them. */
#ifndef XCMG_CONSTRAINT_WIDE_ROWS_H
#define XCMG_CONSTRAINT_WIDE_ROWS_H

#include "sparse/blocks.h"

typedef struct {
    int32_t count;
    int32_t *row;  /* the wide rows */
    bool *is_wide; /* for each row of B */
} xcmg_wide_rows;

xcmg_status xcmg_find_wide_rows(xcmg_pool *pool, const xcmg_blocks *A, const xcmg_csr *B,
                                xcmg_wide_rows *wide);

#endif
