#include "support/tabular.h"

#include "support/check.h"

table table_of_zeros(int rows, int columns)
{
    const table matrix = {rows, columns,
                          calloc((size_t)rows * (size_t)columns + 1, sizeof(double))};
    assert_that(matrix.value, "out of memory");
    return matrix;
}

table table_of_blocks(const xcmg_blocks *blocks)
{
    const int b = blocks->block;
    const table matrix = table_of_zeros(blocks->rows * b, blocks->columns * b);
    int64_t entries = 0;
    for (int32_t i = 0; i < blocks->rows; i++) {
        const xcmg_row row = xcmg_blocks_row(blocks, i);
        entries += row.count;
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t j = row.base + row.offset[k];
            assert_true(j >= 0 && j < blocks->columns);
            assert_true(k == 0 ? row.offset[k] == 0 : row.offset[k] > row.offset[k - 1]);
            for (int e = 0; e < b * b; e++)
                *table_at(matrix, i * b + e / b, j * b + e % b) = row.value[k * b * b + e];
        }
    }
    assert_int_equal(entries, blocks->entries);
    return matrix;
}

table table_product(table left, table right)
{
    const table product = table_of_zeros(left.rows, right.columns);
    for (int i = 0; i < left.rows; i++)
        for (int k = 0; k < left.columns; k++)
            for (int j = 0; *table_at(left, i, k) != 0 && j < right.columns; j++)
                *table_at(product, i, j) += *table_at(left, i, k) * *table_at(right, k, j);
    return product;
}

table table_transpose(table matrix)
{
    const table transpose = table_of_zeros(matrix.columns, matrix.rows);
    for (int i = 0; i < matrix.rows; i++)
        for (int j = 0; j < matrix.columns; j++)
            *table_at(transpose, j, i) = *table_at(matrix, i, j);
    return transpose;
}

xcmg_matrix *table_import(table matrix)
{
    int64_t *start = calloc((size_t)matrix.rows + 1, sizeof *start);
    int64_t *column = calloc((size_t)matrix.rows * (size_t)matrix.columns + 1, sizeof *column);
    const table kept = table_of_zeros(matrix.rows, matrix.columns);
    assert_that(start && column, "out of memory");
    int64_t count = 0;
    for (int i = 0; i < matrix.rows; start[++i] = count)
        for (int j = 0; j < matrix.columns; j++)
            if (*table_at(matrix, i, j) != 0) {
                column[count] = j;
                kept.value[count++] = *table_at(matrix, i, j);
            }
    xcmg_matrix *imported = NULL;
    assert_ok(xcmg_matrix_create_csr(matrix.rows, matrix.columns, start, column, kept.value, 0,
                                     &imported));
    free(start);
    free(column);
    free(kept.value);
    return imported;
}

void table_assert_equal(const xcmg_blocks *blocks, table expected, double tolerance)
{
    const table actual = table_of_blocks(blocks);
    assert_that(actual.rows == expected.rows && actual.columns == expected.columns, "sizes differ");
    for (int64_t k = 0; k < (int64_t)actual.rows * actual.columns; k++)
        assert_near(actual.value[k], expected.value[k], tolerance);
    free(actual.value);
}

table table_of_grid(int side, int block)
{
    const int n = side * side * block;
    const table matrix = table_of_zeros(n, n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            const int dx = i / block % side - j / block % side;
            const int dy = i / block / side - j / block / side;
            if (abs(dx) <= 1 && abs(dy) <= 1)
                *table_at(matrix, i, j) = *table_at(matrix, j, i) =
                    i == j ? 32 + (i / block == side * side / 2)
                           : -1.0 / (3 + dx + 3 * dy + i % block + 2 * (j % block));
        }
    return matrix;
}

table table_of_interpolation(int side, int block)
{
    const int coarse = side / 2 + 1;
    const table matrix = table_of_zeros(side * side * block, coarse * coarse * block);
    for (int i = 0; i < matrix.rows; i++)
        for (int j = i % block; j < matrix.columns; j += block) {
            const int dx = abs(i / block % side - 2 * (j / block % coarse));
            const int dy = abs(i / block / side - 2 * (j / block / coarse));
            if (dx <= 1 && dy <= 1)
                *table_at(matrix, i, j) = 1.0 / ((1 + dx) * (1 + dy));
        }
    return matrix;
}
