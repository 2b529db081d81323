#include "support/membrane.h"

#include "support/check.h"

typedef struct {
    int64_t count;
    struct {
        int32_t row[1 << 17], column[1 << 17];
        double value[1 << 17];
    } * at;
} triplets;

static void add(triplets *list, int row, int column, double value)
{
    assert_that(list->count < 1 << 17, "the membrane is too large");
    list->at->row[list->count] = row;
    list->at->column[list->count] = column;
    list->at->value[list->count++] = value;
}

/* Empties the list. */
static xcmg_matrix *take_matrix(triplets *list, int rows, int columns, int flags)
{
    xcmg_matrix *matrix;
    assert_ok(xcmg_matrix_create_coo32(rows, columns, list->count, list->at->row, list->at->column,
                                       list->at->value, flags, &matrix));
    list->count = 0;
    return matrix;
}

static xcmg_matrix *laplacian(triplets *list, int side)
{
    for (int node = 0; node < side * side; node++) {
        add(list, node, node, 4);
        if (node % side > 0)
            add(list, node, node - 1, -1);
        if (node >= side)
            add(list, node, node - side, -1);
    }
    return take_matrix(list, side * side, side * side, XCMG_MATRIX_TRIANGLE);
}

static xcmg_matrix *prolongation(triplets *list, int side)
{
    const int coarse = side / 2;
    for (int node = 0; node < coarse * coarse; node++)
        for (int j = 0; j < 3; j++)
            for (int i = 0; i < 3; i++)
                add(list, (node / coarse * 2 + j) * side + node % coarse * 2 + i, node,
                    (i == 1 ? 1 : 0.5) * (j == 1 ? 1 : 0.5));
    return take_matrix(list, side * side, coarse * coarse, XCMG_MATRIX_GENERAL);
}

void membrane_create(int side, xcmg_problem **problem, xcmg_hierarchy **hierarchy)
{
    triplets list = {.at = calloc(1, sizeof *list.at)};
    assert_that(list.at, "out of memory");
    for (int k = 0; k < side; k++)
        add(&list, k, side / 2 * side + k, 1);
    xcmg_matrix *B = take_matrix(&list, side, side * side, XCMG_MATRIX_GENERAL);
    xcmg_matrix *A = laplacian(&list, side), *T = prolongation(&list, side);
    double *vector = list.at->value;
    for (int node = 0; node < side * side; node++)
        vector[node] = 1.0 / ((side + 1) * (side + 1));
    assert_ok(xcmg_problem_create(A, vector, problem));
    for (int k = 0; k < side; k++)
        vector[k] = 0.04; /* left free, the middle would rise by 0.074 */
    assert_ok(xcmg_problem_set_constraints(*problem, B, NULL, vector));
    assert_ok(xcmg_hierarchy_create(hierarchy));
    assert_ok(xcmg_hierarchy_add_level(*hierarchy, T));
    xcmg_matrix_destroy(A);
    xcmg_matrix_destroy(B);
    xcmg_matrix_destroy(T);
    free(list.at);
}
