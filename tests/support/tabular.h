/* Small matrices as plain tables: the truth that the sparse formats are compared with. */
#ifndef XCMG_TESTS_TABULAR_H
#define XCMG_TESTS_TABULAR_H

#include "sparse/matrix.h"

typedef struct {
    int rows, columns;
    double *value; /* row by row; the test frees it */
} table;

static inline double *table_at(table matrix, int row, int column)
{
    return &matrix.value[(int64_t)row * matrix.columns + column];
}

table table_of_zeros(int rows, int columns);
table table_of_blocks(const xcmg_blocks *blocks);
table table_product(table left, table right);
table table_transpose(table matrix);

/* Through the public constructor, from the non-zero entries. */
xcmg_matrix *table_import(table matrix);

/* Fails the test unless each entry is within `tolerance` of the table's. */
void table_assert_equal(const xcmg_blocks *blocks, table expected, double tolerance);

/* A matrix on a grid of side x side nodes, with one full stencil of nine blocks but for the middle
 * node. It is symmetric and diagonally dominant. */
table table_of_grid(int side, int block);

/* Bilinear interpolation of each component onto that grid, whose side must be odd. */
table table_of_interpolation(int side, int block);

#endif
