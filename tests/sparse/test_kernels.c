/* Products, sweeps and vector operations against their definitions. */
#include "sparse/kernels.h"
#include "sparse/product.h"
#include "sparse/schedule.h"
#include "sparse/vector.h"
#include "support/check.h"
#include "support/springs.h"
#include "support/tabular.h"

enum {
    SIDE = 23 /* gives whole tiles and left-over rows in each half of a run */
};

static void check_product(table matrix, int block)
{
    XCMG_SCRATCH(pool);
    xcmg_matrix *handle = table_import(matrix);
    const xcmg_blocks *blocks = &handle->blocks;
    assert_int_equal(blocks->block, block);
    assert_true(blocks->stencil_count < blocks->rows / 2);
    const double *x = test_random_vector(&pool, matrix.columns, 1);
    const double *z = test_random_vector(&pool, matrix.rows, 2);
    double *y = test_zeros(&pool, matrix.rows);
    const xcmg_kernels *versions[] = {xcmg_plain_kernels(), xcmg_best_kernels(block)};
    for (int variant = 0; variant < 4; variant++) {
        versions[variant % 2]->apply(blocks, 0, blocks->rows, -3, x, variant < 2 ? z : NULL, y);
        for (int i = 0; i < matrix.rows; i++) {
            double expected = variant < 2 ? z[i] : 0;
            for (int j = 0; j < matrix.columns; j++)
                expected -= 3 * *table_at(matrix, i, j) * x[j];
            assert_near(y[i], expected, 1e-12 * (1 + fabs(expected)));
        }
    }
    xcmg_matrix_destroy(handle);
    free(matrix.value);
}

static void both_kernels_multiply_like_a_dense_table(void **state)
{
    (void)state;
    for (int block = 1; block <= 3; block++) {
        check_product(table_of_grid(SIDE, block), block);
        const table interpolation = table_of_interpolation(SIDE, block);
        check_product(table_transpose(interpolation), block);
        check_product(interpolation, block);
    }
}

static void tuned_sweeps_equal_plain_ones(void **state)
{
    (void)state;
    XCMG_SCRATCH(pool);
    for (int variant = 0; variant < 4; variant++) {
        const int block = 2 + variant / 2;
        const table matrix = table_of_grid(SIDE, block);
        xcmg_matrix *handle = table_import(matrix);
        const xcmg_node_run run[] = {
            {0, 1}, {SIDE + 1, SIDE - 2}, {2 * SIDE + 1, 2}, {3 * SIDE + 1, 16}};
        double *inverse = test_zeros(&pool, 4 * 9 + 1);
        for (int k = 0; k < 4; k++)
            xcmg_invert_block(block, xcmg_blocks_find(&handle->blocks, run[k].first, run[k].first),
                              inverse + k * block * block);
        const xcmg_run_list runs = {run, inverse, 4};
        const double *b = test_random_vector(&pool, matrix.rows, 4);
        double *plain = test_random_vector(&pool, matrix.rows, 5);
        double *tuned = test_random_vector(&pool, matrix.rows, 5);
        xcmg_plain_kernels()->relax(&handle->blocks, runs, (xcmg_direction)(variant % 2), b, plain);
        xcmg_best_kernels(block)->relax(&handle->blocks, runs, (xcmg_direction)(variant % 2), b,
                                        tuned);
        for (int i = 0; i < matrix.rows; i++)
            assert_near(tuned[i], plain[i], 1e-11 * (1 + fabs(plain[i])));
        xcmg_matrix_destroy(handle);
        free(matrix.value);
    }
}

/* The units are far outside the range of single precision. */
static void packed_rows_agree_with_the_matrix(void **state)
{
    (void)state;
    XCMG_SCRATCH(pool);
    const int32_t node[] = {5, 0, 17};
    const xcmg_node_run run[] = {{5, 1}, {0, 1}, {17, 1}};
    for (int variant = 0; variant < 12; variant++) {
        const int block = 1 + variant / 4;
        const xcmg_kernels *kernels = variant & 2 ? xcmg_best_kernels(block) : xcmg_plain_kernels();
        const xcmg_direction direction = (xcmg_direction)(variant % 2);
        const xcmg_blocks A = springs_lattice(&pool, block, (int[]){4, 3, 2}, 1);
        for (int32_t s = 0; s < A.stencil_count; s++)
            for (int k = 0; k < A.stencil[s].count * block * block; k++)
                A.stencil[s].value[k] *= 1e60;
        xcmg_packed rows;
        assert_ok(xcmg_pack_rows(&pool, &A, 3, node, 1, &rows));
        double *x = test_random_vector(&pool, 24 * block, 1),
               *y = test_random_vector(&pool, 24 * block, 1);
        double *b = test_zeros(&pool, 24 * block), *inverse = test_zeros(&pool, 28), sum[4];
        xcmg_blocks_multiply(&A, x, b, 1);
        kernels->packed_sum(&rows, 2, direction, x, sum);
        for (int c = 0; c < block; c++)
            assert_near(sum[c], b[17 * block + c], 1e55);
        for (int k = 0; k < 3; k++)
            xcmg_invert_block(block, xcmg_blocks_find(&A, node[k], node[k]),
                              inverse + k * block * block);
        xcmg_vector_zero(24 * block, b, 1);
        kernels->relax_packed(&rows, 0, (xcmg_run_list){run, inverse, 3}, direction, b, x);
        xcmg_plain_kernels()->relax(&A, (xcmg_run_list){run, inverse, 3}, direction, b, y);
        for (int j = 0; j < 24 * block; j++)
            assert_near(x[j], y[j], 1e-6);
    }
}

/* A ring whose nodes are numbered far apart. No two threads may hold neighbours in one stage. */
static void scattered_nodes_are_swept_side_by_side(void **state)
{
    (void)state;
    enum {
        NODES = 4001,
        JUMP = 1777
    };
    XCMG_SCRATCH(pool);
    springs ring = springs_create(&pool, 2, NODES);
    for (int32_t i = 0; i < NODES; i++)
        springs_join(&ring, i, (i + JUMP) % NODES, (double[]){1, 1});
    const xcmg_blocks A = springs_matrix(&ring, 1);
    xcmg_schedule schedule;
    assert_ok(xcmg_schedule_create(&pool, &A, NULL, true, 2, &schedule));
    assert_that(schedule.parts == 2 && schedule.rank, "the nodes were not reordered");
    int waiting = 0;
    for (int32_t i = 0; i < NODES; i++) {
        const int32_t j = (i + JUMP) % NODES;
        waiting += schedule.stage[i] > 0;
        if ((schedule.rank[i] < schedule.start[1]) != (schedule.rank[j] < schedule.start[1]))
            assert_int_not_equal(schedule.stage[i], schedule.stage[j]);
    }
    assert_int_equal(waiting, 2);
}

static double *swept(xcmg_pool *pool, const xcmg_smoother *smoother, int32_t n, int sweeps,
                     const double *b)
{
    double *x = test_zeros(pool, n);
    xcmg_smoother_sweep(smoother, XCMG_FORWARD, sweeps, b, x);
    xcmg_smoother_sweep(smoother, XCMG_BACKWARD, sweeps, b, x);
    return x;
}

/* Only a true Gauss-Seidel sweep and its exact reverse give a symmetric operator. */
static void check_smoother(const xcmg_blocks *A, int threads)
{
    XCMG_SCRATCH(pool);
    const int32_t n = xcmg_blocks_size(A);
    xcmg_smoother *smoother = NULL;
    assert_ok(xcmg_smoother_create(&pool, A, NULL, threads, &smoother));
    const double *u = test_random_vector(&pool, n, 6), *v = test_random_vector(&pool, n, 7);
    const double *Mu = swept(&pool, smoother, n, 1, u);
    assert_near(xcmg_vector_dot(n, v, Mu, threads),
                xcmg_vector_dot(n, u, swept(&pool, smoother, n, 1, v), 1), 1e-11);
    assert_memory_equal(Mu, swept(&pool, smoother, n, 1, u), (size_t)n * sizeof *Mu);
    double *residual = test_zeros(&pool, n);
    xcmg_blocks_residual(A, u, swept(&pool, smoother, n, 25, u), residual, threads);
    assert_near(xcmg_vector_largest(n, residual, threads), 0, 1e-10);
}

static void threaded_sweeps_are_symmetric_repeatable_and_converge(void **state)
{
    (void)state;
    XCMG_SCRATCH(pool);
    const xcmg_blocks thin = springs_lattice(&pool, 3, (int[]){20, 20, 2}, 10);
    const table matrix = table_of_grid(35, 3);
    xcmg_matrix *shared = table_import(matrix);
    for (int threads = 1; threads <= 5; threads += 2) {
        check_smoother(&thin, threads);
        check_smoother(&shared->blocks, threads);
    }
    xcmg_matrix_destroy(shared);
    free(matrix.value);
}

static void skipped_nodes_stay(void **state)
{
    (void)state;
    XCMG_SCRATCH(pool);
    const xcmg_blocks A = springs_lattice(&pool, 2, (int[]){3, 3, 1}, 1);
    const bool skipped[9] = {[4] = true};
    xcmg_smoother *smoother = NULL;
    assert_ok(xcmg_smoother_create(&pool, &A, skipped, 1, &smoother));
    const double *x = swept(&pool, smoother, 18, 1, test_random_vector(&pool, 18, 8));
    for (int j = 0; j < 18; j++)
        assert_int_equal(x[j] == 0, j / 2 == 4);
}

static void a_singular_block_is_inverted_where_it_can_be(void **state)
{
    (void)state;
    double inverse[9];
    xcmg_invert_block(3, (double[]){1, 1, 1, 1, 1, 1, 1, 1, 3}, inverse);
    const double expected[9] = {1.5, 0, -0.5, 0, 0, 0, -0.5, 0, 0.5};
    for (int k = 0; k < 9; k++)
        assert_near(inverse[k], expected[k], 1e-15);
}

static void nan_is_the_largest_element(void **state)
{
    (void)state;
    assert_near(xcmg_vector_largest(3, (double[]){1, -4, 2}, 1), 4, 0);
    assert_true(isinf(xcmg_vector_largest(3, (double[]){1, NAN, 2}, 1)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_kernels_multiply_like_a_dense_table),
        cmocka_unit_test(tuned_sweeps_equal_plain_ones),
        cmocka_unit_test(threaded_sweeps_are_symmetric_repeatable_and_converge),
        cmocka_unit_test(packed_rows_agree_with_the_matrix),
        cmocka_unit_test(scattered_nodes_are_swept_side_by_side),
        cmocka_unit_test(skipped_nodes_stay),
        cmocka_unit_test(a_singular_block_is_inverted_where_it_can_be),
        cmocka_unit_test(nan_is_the_largest_element)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
