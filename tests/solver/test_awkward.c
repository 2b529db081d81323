/* Awkward input must give the answer of clean input, and by cycles, not by the direct fallback. */
#include "support/check.h"
#include "support/random.h"
#include "support/stack.h"

static const stack_spec clean = {.dimension = 2,
                                 .cells = 32,
                                 .levels = 3,
                                 .poisson = 0.3,
                                 .curvature = 0.3,
                                 .push = 0.02,
                                 .averaged = true};

/* Every test runs twice: with the band factorised, and with it relaxed. */
static const char *band_limit;

static outcome solve_by_cycles(const posed *problem, int most_cycles)
{
    const outcome found = posed_solve(problem, (const char *[]){"band_limit", band_limit, NULL});
    assert_ok(found.status);
    assert_near(posed_residual(problem, found.x, found.multipliers), 0, 1e-7);
    assert_true(found.levels > 1);
    assert_int_equal(found.fallbacks, 0);
    assert_in_range(found.iterations, 1, most_cycles);
    return found;
}

/* Consumes the problem, whose solution must be `length` times that of the clean one. */
static void assert_clean_answer(posed problem, double length, int most_cycles)
{
    posed reference = stack_problem(clean);
    reference.levels = 0;
    outcome expected = posed_solve(&reference, NULL);
    assert_ok(expected.status);
    assert_int_equal(expected.levels, 1);
    outcome found = solve_by_cycles(&problem, most_cycles);
    assert_near(relative_distance(problem.A.rows, found.x, expected.x, length), 0, 1e-8);
    outcome_destroy(&found);
    outcome_destroy(&expected);
    posed_destroy(&problem);
    posed_destroy(&reference);
}

static void units_change_nothing(void **state)
{
    (void)state;
    const double units[][2] = {{1, 1}, {2e11, 1}, {1e-12, 1}, {1, 1e6}, {2e11, 1e-6}};
    for (int k = 0; k < 10; k++) {
        stack_spec spec = clean;
        spec.support = k < 5 ? STACK_IDENTITY : STACK_PENALTY;
        posed problem = stack_problem(spec);
        posed_rescale(&problem, units[k % 5][0], units[k % 5][1]);
        double factors[33];
        for (int i = 0; i < 33; i++)
            factors[i] = pow(10, i * 7 % 17 - 8);
        posed_scale_rows(&problem, factors);
        assert_clean_answer(problem, units[k % 5][1], 11);
    }
}

/* Repeated, reversed, dependent and empty rows, in the end more of them than unknowns. */
static void redundant_rows_change_nothing(void **state)
{
    (void)state;
    posed problem = stack_problem(clean);
    for (int64_t i = 0; i < 33; i++) {
        posed_copy_row(&problem, i, 1, -INFINITY, problem.upper[i]);
        posed_copy_row(&problem, i, -2, -2 * problem.upper[i], INFINITY);
    }
    for (int64_t i = 0; i < 32; i++) {
        const int64_t row =
            posed_add_row(&problem, -INFINITY, problem.upper[i] + problem.upper[i + 1]);
        for (int64_t k = 0; k < problem.B.count; k++)
            if (problem.B.row[k] == i || problem.B.row[k] == i + 1)
                triplets_add(&problem.B, row, problem.B.column[k], problem.B.value[k]);
    }
    posed_add_row(&problem, 0, 0);
    posed_add_row(&problem, -1, 3);
    while (problem.B.rows <= problem.A.rows)
        posed_copy_row(&problem, problem.B.rows % 33, 1, -1, 1);
    assert_clean_answer(problem, 1, 14);
}

static void opposite_rows_act_as_an_equality(void **state)
{
    (void)state;
    posed pairs = stack_problem(clean), equalities = stack_problem(clean);
    for (int64_t i = 0; i < 33; i += 2) {
        posed_copy_row(&pairs, i, -1, -INFINITY, -pairs.upper[i]);
        equalities.lower[i] = equalities.upper[i];
    }
    outcome found = solve_by_cycles(&pairs, 14), expected = solve_by_cycles(&equalities, 14);
    assert_near(relative_distance(pairs.A.rows, found.x, expected.x, 1), 0, 1e-8);
    outcome_destroy(&found);
    outcome_destroy(&expected);
    posed_destroy(&pairs);
    posed_destroy(&equalities);
}

static void defective_prolongations_change_nothing(void **state)
{
    (void)state;
    posed problem = stack_problem(clean);
    triplets *finest = &problem.T[0], *coarsest = &problem.T[2];
    for (int64_t k = 0; k < finest->count; k++)
        finest->value[k] *= finest->row[k] / 2 != 500; /* an empty row, of a free node */
    for (int64_t k = 0, count = coarsest->count; k < count; k++)
        if (coarsest->column[k] < 6)
            triplets_add(coarsest, coarsest->row[k], coarsest->columns + coarsest->column[k],
                         coarsest->value[k]);
    coarsest->columns += 10; /* six repeated columns, and four empty ones */
    assert_clean_answer(problem, 1, 25);
}

static void add_dense_row(posed *problem, double lower, double upper, uint64_t seed)
{
    const int64_t row = posed_add_row(problem, lower, upper);
    for (int64_t j = 0; j < problem->A.rows; j++)
        triplets_add(&problem->B, row, j, seed ? random_real(&seed, -1, 1) : (double)(j % 2));
}

static void dense_rows_stay_out_of_the_band(void **state)
{
    (void)state;
    for (int variant = 0; variant < 4; variant++) {
        stack_spec spec = clean;
        spec.support = variant < 2 ? STACK_IDENTITY : STACK_LOOSE;
        spec.offset = variant < 2 ? 0 : 1; /* then only the dense row carries the block */
        posed problem = stack_problem(spec);
        add_dense_row(&problem, -3, INFINITY, 0);
        if (variant % 2)
            add_dense_row(&problem, 0.5, 0.5, 7);
        outcome found = solve_by_cycles(&problem, 30);
        assert_true(found.multipliers[33] < 0);
        assert_in_range(found.band_unknowns, 1, 4 * 33);
        problem.levels = 0;
        outcome direct = posed_solve(&problem, NULL);
        assert_ok(direct.status);
        assert_near(found.objective, direct.objective, 1e-8 * fabs(direct.objective));
        outcome_destroy(&found);
        outcome_destroy(&direct);
        posed_destroy(&problem);
    }
}

/* Under a uniform pressure p a stack of flat blocks carries p on every interface. */
static void loose_blocks_pass_the_pressure_on(void **state)
{
    (void)state;
    const double cases[][2] = {{1, 0.3}, {1e6, 0}, {1e-6, 0}, {1, 0.499}};
    for (int k = 0; k < 4; k++) {
        posed problem = stack_problem((stack_spec){.dimension = 2,
                                                   .cells = 16,
                                                   .levels = 2,
                                                   .bodies = 3,
                                                   .support = STACK_LOOSE,
                                                   .ratio = cases[k][0],
                                                   .poisson = cases[k][1],
                                                   .offset = 0.01,
                                                   .push = 0.5});
        outcome found = solve_by_cycles(&problem, k < 3 ? 20 : 150);
        assert_int_equal(found.free_modes, 3);
        for (int i = 0; i < 3 * 17; i++)
            assert_near(found.multipliers[i], (i % 17 % 16 ? 0.5 : 0.25) / 16, 1e-7);
        double drift = 0;
        for (int64_t j = 0; j < problem.A.rows; j += 2)
            drift += found.x[j];
        assert_near(drift, 0, 1e-7 * fmax(1, 1 / cases[k][0]));
        outcome_destroy(&found);
        posed_destroy(&problem);
    }
}

/* Squeezed from both ends and held by nothing, the block shortens by p (1 - nu^2). */
static void a_balanced_load_needs_no_support(void **state)
{
    (void)state;
    stack_spec spec = clean;
    spec.support = STACK_LOOSE;
    posed problem = stack_problem(spec);
    problem.B.rows = problem.B.count = 0;
    const int64_t top = problem.A.rows - 2 * 33;
    for (int j = 0; j < 2 * 33; j++)
        problem.b[j] = -problem.b[top + j];
    outcome found = solve_by_cycles(&problem, 11);
    assert_int_equal(found.free_modes, 3);
    assert_near(found.x[top + 1] - found.x[1], -0.02 * (1 - 0.09), 1e-10);
    outcome_destroy(&found);
    posed_destroy(&problem);
}

/* The block is at rest, or is lowered until it just touches. */
static void touching_needs_no_force(void **state)
{
    (void)state;
    for (int variant = 0; variant < 2; variant++) {
        stack_spec spec = clean;
        spec.curvature = 0;
        spec.push = spec.offset = variant * 0.25;
        posed problem = stack_problem(spec);
        outcome found = solve_by_cycles(&problem, 25);
        for (int64_t j = 0; j < problem.A.rows; j++)
            assert_near(found.x[j], j % 2 ? -spec.push : 0, variant * 1e-8);
        for (int i = 0; i < 33; i++)
            assert_near(found.multipliers[i], 0, variant * 1e-9);
        outcome_destroy(&found);
        posed_destroy(&problem);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(units_change_nothing),
                                       cmocka_unit_test(redundant_rows_change_nothing),
                                       cmocka_unit_test(opposite_rows_act_as_an_equality),
                                       cmocka_unit_test(defective_prolongations_change_nothing),
                                       cmocka_unit_test(dense_rows_stay_out_of_the_band),
                                       cmocka_unit_test(loose_blocks_pass_the_pressure_on),
                                       cmocka_unit_test(a_balanced_load_needs_no_support),
                                       cmocka_unit_test(touching_needs_no_force)};
    band_limit = "400";
    const int failures = cmocka_run_group_tests_name("factorised", tests, NULL, NULL);
    band_limit = "0";
    return failures + cmocka_run_group_tests_name("relaxed", tests, NULL, NULL);
}
