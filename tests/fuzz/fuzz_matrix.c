/* Any arrays for the matrix constructors, each exactly as long as the header requires. Nothing may
 * crash, and a matrix that is accepted must equal the sum of its entries. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include <xcmg/xcmg.h>

enum {
    LARGEST = 12
};

typedef struct {
    const uint8_t *next, *end;
} source;

typedef struct {
    int64_t rows, columns, entries;
    int flags;
    bool compressed, narrow;
    int64_t *row, *column; /* `row` holds the row starts if compressed */
    int32_t *row32, *column32;
    double *value;
} arrays;

static void require(int condition)
{
    if (!condition)
        abort();
}

static int take(source *from)
{
    return from->next < from->end ? *from->next++ : 0;
}

static int64_t take_index(source *from, bool narrow)
{
    static const int64_t extreme[] = {-1, INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN, 1LL << 32};
    const int byte = take(from);
    return byte < 250 ? byte : extreme[(byte - 250) % (narrow ? 3 : 6)];
}

/* Small integers sum exactly in any order. */
static double take_value(source *from)
{
    const int byte = take(from);
    return byte == 255 ? NAN : byte == 254 ? INFINITY : (double)(byte % 9 - 4);
}

static void take_indices(source *from, int64_t count, bool narrow, int64_t **wide, int32_t **thin)
{
    *wide = malloc((size_t)count * sizeof **wide);
    *thin = malloc((size_t)count * sizeof **thin);
    for (int64_t k = 0; k < count; k++) {
        (*wide)[k] = take_index(from, narrow);
        (*thin)[k] = (int32_t)(*wide)[k];
    }
}

/* Returns false if the row starts promise more entries than can be provided. */
static bool take_arrays(source *from, arrays *to)
{
    const int form = take(from);
    *to = (arrays){.flags = form % 5, .compressed = form / 5 % 2, .narrow = form / 10 % 2};
    to->rows = take(from) % (LARGEST + 1);
    to->columns = take(from) % (LARGEST + 1);
    to->entries = take(from);
    take_indices(from, to->compressed ? to->rows + 1 : to->entries, to->narrow, &to->row,
                 &to->row32);
    if (to->compressed &&
        (__builtin_sub_overflow(to->row[to->rows], to->row[0], &to->entries) || to->entries > 255))
        return false;
    to->entries = to->entries < 0 ? 0 : to->entries;
    take_indices(from, to->entries, to->narrow, &to->column, &to->column32);
    to->value = malloc((size_t)to->entries * sizeof *to->value);
    for (int64_t k = 0; k < to->entries; k++)
        to->value[k] = take_value(from);
    return true;
}

static xcmg_status construct(const arrays *a, xcmg_matrix **matrix)
{
    if (a->compressed && a->narrow)
        return xcmg_matrix_create_csr32(a->rows, a->columns, a->row32, a->column32, a->value,
                                        a->flags, matrix);
    if (a->compressed)
        return xcmg_matrix_create_csr(a->rows, a->columns, a->row, a->column, a->value, a->flags,
                                      matrix);
    if (a->narrow)
        return xcmg_matrix_create_coo32(a->rows, a->columns, a->entries, a->row32, a->column32,
                                        a->value, a->flags, matrix);
    return xcmg_matrix_create_coo(a->rows, a->columns, a->entries, a->row, a->column, a->value,
                                  a->flags, matrix);
}

static void check_product(const arrays *given, const xcmg_matrix *matrix)
{
    const int64_t base = given->flags & XCMG_MATRIX_ONE_BASED ? 1 : 0;
    double x[LARGEST], product[LARGEST], expected[LARGEST] = {0};
    for (int j = 0; j < LARGEST; j++)
        x[j] = (double)(1 << 2 * j) + j;
    for (int64_t k = 0, i = 0; k < given->entries; k++) {
        while (given->compressed && given->row[i + 1] - base <= k)
            i++;
        const int64_t row = given->compressed ? i : given->row[k] - base;
        const int64_t column = given->column[k] - base;
        require(row >= 0 && row < given->rows && column >= 0 && column < given->columns);
        expected[row] += given->value[k] * x[column];
        if (given->flags & XCMG_MATRIX_TRIANGLE && row != column)
            expected[column] += given->value[k] * x[row];
    }
    require(xcmg_matrix_multiply(matrix, x, product) == XCMG_OK);
    for (int64_t row = 0; row < given->rows; row++)
        require(product[row] == expected[row]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    arrays given;
    xcmg_matrix *matrix = NULL;
    xcmg_problem *problem = NULL;
    if (take_arrays(&(source){data, data + size}, &given) &&
        construct(&given, &matrix) == XCMG_OK) {
        check_product(&given, matrix);
        (void)xcmg_problem_create(matrix, (double[LARGEST]){0}, &problem);
    }
    xcmg_problem_destroy(problem);
    xcmg_matrix_destroy(matrix);
    free(given.row);
    free(given.row32);
    free(given.column);
    free(given.column32);
    free(given.value);
    return 0;
}
