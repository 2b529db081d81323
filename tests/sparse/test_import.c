/* The public matrix: every accepted form of the arrays, and every refusal. */
#include "support/check.h"
#include "support/fitted.h"
#include "support/random.h"
#include "support/tabular.h"

enum {
    SIDE = 5,
    ROOM = 8000
};

/* The same entries in both layouts and both widths. */
typedef struct {
    int64_t count, start[ROOM], row[ROOM], column[ROOM];
    int32_t start32[ROOM], row32[ROOM], column32[ROOM];
    double value[ROOM];
} arrays;

static void append(arrays *list, int row, int column, double value)
{
    list->row[list->count] = list->row32[list->count] = row;
    list->column[list->count] = list->column32[list->count] = column;
    list->value[list->count++] = value;
}

/* `side` is 0 for all entries, 1 for the upper triangle and -1 for the lower. A messy list has its
 * columns out of order, entries split in halves, and zeros anywhere. */
static void write_arrays(table matrix, int side, int base, bool messy, arrays *list)
{
    uint64_t seed = 5;
    list->count = 0;
    list->start[0] = list->start32[0] = base;
    for (int i = 0; i < matrix.rows; i++) {
        for (int k = 0; k < matrix.columns * (messy ? 2 : 1); k++) {
            const int j = messy ? (k * 7 + i) % matrix.columns : k;
            const double value = (j - i) * side < 0 ? 0 : *table_at(matrix, i, j);
            if (value != 0 || (messy && random_below(&seed, 20) == 0))
                append(list, i + base, j + base, messy ? value / 2 : value);
        }
        list->start[i + 1] = list->start32[i + 1] = (int32_t)list->count + base;
    }
}

static xcmg_status create(int call, int n, const arrays *list, int flags, xcmg_matrix **matrix)
{
    if (call == 0)
        return xcmg_matrix_create_csr(n, n, list->start, list->column, list->value, flags, matrix);
    if (call == 1)
        return xcmg_matrix_create_csr32(n, n, list->start32, list->column32, list->value, flags,
                                        matrix);
    if (call == 2)
        return xcmg_matrix_create_coo(n, n, list->count, list->row, list->column, list->value,
                                      flags, matrix);
    return xcmg_matrix_create_coo32(n, n, list->count, list->row32, list->column32, list->value,
                                    flags, matrix);
}

static void all_forms_give_the_same_matrix(void **state)
{
    (void)state;
    static arrays list;
    for (int form = 0; form < 3 * 3 * 2 * 2 * 4; form++) {
        const int block = 1 + form % 3;
        const int side = form / 3 % 3 - 1;
        const int base = form / 9 % 2;
        const table expected = table_of_grid(SIDE, block);
        write_arrays(expected, side, base, form / 18 % 2, &list);
        xcmg_matrix *matrix = NULL;
        const int flags = (side ? XCMG_MATRIX_TRIANGLE : 0) + (base ? XCMG_MATRIX_ONE_BASED : 0);
        assert_ok(create(form / 36, expected.rows, &list, flags, &matrix));
        table_assert_equal(&matrix->blocks, expected, 0);
        assert_int_equal(matrix->blocks.block, block);
        assert_int_equal(matrix->blocks.entries, 13 * 13);
        xcmg_matrix_destroy(matrix);
        free(expected.value);
    }
}

static void entries_are_read_back_and_multiplied(void **state)
{
    (void)state;
    const int64_t row[] = {1, 0, 1, 0, 1, 1};
    const int64_t column[] = {2, 1, 0, 2, 1, 1};
    const double value[] = {4, 2, 3, 0, 5, -5};
    xcmg_matrix *matrix = NULL;
    assert_ok(xcmg_matrix_create_coo(2, 3, 6, row, column, value, 0, &matrix));
    assert_true(xcmg_matrix_rows(matrix) == 2 && xcmg_matrix_columns(matrix) == 3);
    assert_int_equal(xcmg_matrix_entries(matrix), 3);
    int64_t start[3];
    int64_t columns[3];
    double values[3];
    assert_ok(xcmg_matrix_get_csr(matrix, start, columns, values));
    assert_memory_equal(start, ((int64_t[]){0, 1, 3}), sizeof start);
    assert_memory_equal(columns, ((int64_t[]){1, 0, 2}), sizeof columns);
    assert_memory_equal(values, ((double[]){2, 3, 4}), sizeof values);
    double y[2];
    assert_ok(xcmg_matrix_multiply(matrix, (double[]){1, 10, 100}, y));
    assert_true(y[0] == 20 && y[1] == 403);
    assert_status(xcmg_matrix_multiply(matrix, NULL, y), XCMG_INVALID_INPUT, "x is NULL");
    assert_status(xcmg_matrix_get_csr(matrix, start, NULL, values), XCMG_INVALID_INPUT, "column");
    xcmg_matrix_destroy(matrix);
    assert_true(!xcmg_matrix_rows(NULL) && !xcmg_matrix_columns(NULL) &&
                !xcmg_matrix_entries(NULL));
    assert_ok(xcmg_matrix_create_coo(0, 6, 0, NULL, NULL, NULL, 0, &matrix));
    assert_ok(xcmg_matrix_get_csr(matrix, start, NULL, NULL));
    xcmg_matrix_destroy(matrix);
}

static void assert_block(table matrix, int block, int32_t most_stencils)
{
    xcmg_matrix *imported = table_import(matrix);
    table_assert_equal(&imported->blocks, matrix, 0);
    assert_int_equal(imported->blocks.block, block);
    assert_in_range(imported->blocks.stencil_count, 1, most_stencils);
    xcmg_matrix_destroy(imported);
    free(matrix.value);
}

/* The sizes are multiples of 6 wherever they can be, so that they give nothing away. */
static void block_sizes_are_detected(void **state)
{
    (void)state;
    for (int block = 1; block <= 3; block++) {
        assert_block(table_of_grid(18, block), block, 18 * 3 + 4);
        assert_block(table_of_interpolation(15, block), block, 15 * 3);
    }
    for (int kind = 0; kind < 4; kind++) {
        fitted_problem fitted = fitted_create(
            (fitted_spec){2 + kind % 2, 1 + kind / 2, kind < 2 ? 11 : 4, true, false, 0});
        xcmg_problem *problem = NULL;
        assert_ok(fitted_hand_over(&fitted, &problem));
        assert_int_equal(xcmg_problem_matrix(problem)->blocks.block, 2 + kind % 2);
        xcmg_problem_destroy(problem);
        fitted_destroy(&fitted);
    }
}

#define assert_refused(call, text)                                                                 \
    do {                                                                                           \
        xcmg_matrix *matrix = (xcmg_matrix *)state;                                                \
        assert_status(call, XCMG_INVALID_INPUT, text);                                             \
        assert_null(matrix);                                                                       \
    } while (0)

static void wrong_flags_are_named(void **state)
{
    static arrays list;
    const table full = table_of_grid(SIDE, 2);
    for (int call = 0; call < 4; call++) {
        write_arrays(full, 0, 1, false, &list);
        assert_refused(create(call, full.rows, &list, 0, &matrix), "look 1-based");
        write_arrays(full, 0, 0, false, &list);
        assert_refused(create(call, full.rows, &list, XCMG_MATRIX_ONE_BASED, &matrix), "0-based");
        assert_refused(create(call, full.rows, &list, XCMG_MATRIX_TRIANGLE, &matrix),
                       "(0, 1) and (1, 0) lie in different triangles");
        assert_refused(create(call, full.rows, &list, 4, &matrix), "flags is 4");
    }
    free(full.value);
}

/* The arrays are exactly as long as they should be, so that ASan sees a read past them. */
static void wrong_widths_are_named(void **state)
{
    _Alignas(int64_t) const int32_t start32[] = {0, 1, 2, 3, 4};
    _Alignas(int64_t) const int32_t index32[] = {0, 1, 2, 3};
    const int64_t start[] = {0, 1, 2, 3, 4};
    const double value[] = {1, 1, 1, 1};
    const void *narrow = index32;
    assert_refused(xcmg_matrix_create_csr(4, 4, (const void *)start32, narrow, value, 0, &matrix),
                   "look 32-bit");
    assert_refused(xcmg_matrix_create_csr(4, 4, start, narrow, value, 0, &matrix), "look 32-bit");
    assert_refused(xcmg_matrix_create_coo(4, 4, 4, narrow, narrow, value, 0, &matrix),
                   "look 32-bit");
    assert_refused(xcmg_matrix_create_csr32(4, 4, (const void *)start, index32, value, 0, &matrix),
                   "look 64-bit");
}

static void bad_entries_are_placed(void **state)
{
    const int64_t start[] = {0, 1, 2, 3};
    const int64_t index[] = {0, 1, 2};
    const double ones[] = {1, 1, 1};
    assert_refused(xcmg_matrix_create_csr(3, 2, start, index, ones, 0, &matrix),
                   "row 2: entry 2 has column 2, but the matrix has 2 columns");
    assert_refused(
        xcmg_matrix_create_csr(3, 3, start, (int64_t[]){1, 0, INT64_MIN}, ones, 0, &matrix),
        "row 2: entry 2 has column -9223372036854775808");
    assert_refused(xcmg_matrix_create_coo(3, 3, 3, (int64_t[]){0, -1, 2}, index, ones, 0, &matrix),
                   "entry 1 has row -1");
    assert_refused(xcmg_matrix_create_csr(3, 3, start, index, (double[]){1, NAN, 1}, 0, &matrix),
                   "row 1, column 1 is NaN");
    assert_refused(xcmg_matrix_create_coo(3, 3, 2, (int64_t[]){3, 3}, (int64_t[]){1, 1},
                                          (double[]){1e308, 1e308}, XCMG_MATRIX_ONE_BASED, &matrix),
                   "row 3, column 1 is infinite");
    assert_refused(xcmg_matrix_create_csr(3, 3, (int64_t[]){0, 2, 1, 3}, index, ones, 0, &matrix),
                   "row_start[2] is 1 after 2");
}

static void bad_sizes_and_null_are_refused(void **state)
{
    const int64_t start[] = {0, 1};
    const double one[] = {1};
    assert_refused(xcmg_matrix_create_csr(-1, 1, start, start, one, 0, &matrix), "-1 x 1");
    assert_refused(xcmg_matrix_create_csr(1, INT64_MAX, start, start, one, 0, &matrix),
                   "2000000000");
    assert_refused(xcmg_matrix_create_coo(1, 1, INT64_MAX, start, start, one, 0, &matrix),
                   "entries");
    assert_refused(xcmg_matrix_create_csr(1, 2, start, start, one, XCMG_MATRIX_TRIANGLE, &matrix),
                   "square");
    assert_refused(xcmg_matrix_create_csr(1, 1, NULL, start, one, 0, &matrix), "row_start is NULL");
    assert_refused(xcmg_matrix_create_csr(1, 1, start, NULL, one, 0, &matrix), "column is NULL");
    assert_refused(xcmg_matrix_create_csr(1, 1, start, start, NULL, 0, &matrix), "value is NULL");
    assert_refused(xcmg_matrix_create_coo(1, 1, 1, NULL, start, one, 0, &matrix), "row is NULL");
    assert_status(xcmg_matrix_create_csr(1, 1, start, start, one, 0, NULL), XCMG_INVALID_INPUT,
                  "xcmg_matrix_create_csr: matrix is NULL");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_forms_give_the_same_matrix),
        cmocka_unit_test(entries_are_read_back_and_multiplied),
        cmocka_unit_test(block_sizes_are_detected),
        cmocka_unit_test(wrong_flags_are_named),
        cmocka_unit_test(wrong_widths_are_named),
        cmocka_unit_test(bad_entries_are_placed),
        cmocka_unit_test(bad_sizes_and_null_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
