/* What qr-pgs and the two baselines must do with any caller's problem. */
#include "support/check.h"
#include "support/enumeration.h"
#include "support/stack.h"

static const char *const methods[] = {"semismooth-newton", "interior-point", "qr-pgs"};

enum {
    BASELINES = 2,
    METHODS = 3
};

static outcome solve_by(const posed *problem, int method)
{
    return posed_solve(problem, (const char *[]){"method", methods[method], NULL});
}

/* The baselines must give the true status. qr-pgs may also give up, but never be wrong. */
static void tiny_problems_agree_with_enumeration(void **state)
{
    (void)state;
    int solved[METHODS] = {0}, rescued[METHODS] = {0};
    for (uint64_t seed = 1; seed <= 1000; seed++) {
        posed problem = tiny_problem(seed);
        double minimum = 0;
        const xcmg_status expected = enumerate_active_sets(&problem, &minimum);
        for (int method = 0; method < METHODS; method++) {
            outcome found = solve_by(&problem, method);
            const bool gave_up =
                found.status == XCMG_INACCURATE || found.status == XCMG_ITERATION_LIMIT;
            assert_that(found.status == expected || (method >= BASELINES && gave_up),
                        "seed %d, %s: %s, not %s", (int)seed, methods[method],
                        xcmg_status_name(found.status), xcmg_status_name(expected));
            if (found.status == XCMG_OK) {
                assert_near(found.objective, minimum, 1e-7 * (1 + fabs(minimum)));
                solved[method]++;
                rescued[method] += found.fallbacks > 0;
            }
            outcome_destroy(&found);
        }
        posed_destroy(&problem);
    }
    for (int method = 0; method < METHODS; method++)
        assert_that(solved[method] - rescued[method] > 0.7 * solved[0],
                    "%s solved %d, %d with help", methods[method], solved[method], rescued[method]);
}

static stack_spec pressed(int dimension, stack_support support)
{
    return (stack_spec){.dimension = dimension,
                        .cells = dimension == 2 ? 16 : 4,
                        .levels = 2,
                        .bodies = 2,
                        .support = support,
                        .poisson = 0.3,
                        .curvature = 0.2,
                        .push = 0.02};
}

static void check_solved(const posed *problem, int method, int64_t most_iterations)
{
    outcome found = solve_by(problem, method);
    assert_that(found.status == XCMG_OK, "%s: %s", methods[method], xcmg_last_error());
    assert_near(posed_residual(problem, found.x, found.multipliers), 0, 2e-7);
    assert_in_range(found.iterations, 1, most_iterations);
    assert_int_equal(found.fallbacks, 0);
    outcome_destroy(&found);
}

/* These rows share no unknowns, so that qr-pgs reaches the minimiser too. */
static void stacks_are_solved_in_any_units(void **state)
{
    (void)state;
    const double units[][2] = {{1, 1}, {2e11, 1e-6}, {1e-12, 1e3}};
    for (int k = 0; k < 12; k++) {
        stack_spec spec = pressed(2 + k % 2, (stack_support)(k % 3));
        if (k >= 9) {
            spec.levels = 0;
            spec.bodies = 1;
        }
        posed problem = stack_problem(spec);
        posed_rescale(&problem, units[k / 4][0], units[k / 4][1]);
        for (int method = 0; method < METHODS; method++)
            check_solved(&problem, method, 30);
        posed_destroy(&problem);
    }
}

static void repeated_empty_and_dense_rows_are_accepted(void **state)
{
    (void)state;
    posed problem = stack_problem(pressed(2, STACK_IDENTITY));
    for (int64_t row = problem.B.rows - 1; row >= 0; row -= 2)
        posed_copy_row(&problem, row, -2, -2 * problem.upper[row], INFINITY);
    posed_add_row(&problem, -1, 0);
    for (int method = 0; method < METHODS; method++)
        check_solved(&problem, method, 25);
    const int64_t dense = posed_add_row(&problem, 1, 1);
    for (int64_t j = 0; j < problem.A.rows; j++)
        triplets_add(&problem.B, dense, j, problem.prescribed[j] ? 0 : j % 2 ? 0.01 : 1);
    for (int method = 0; method < BASELINES; method++)
        check_solved(&problem, method, 25);
    outcome found = solve_by(&problem, BASELINES);
    assert_that(found.status == XCMG_INACCURATE ||
                    (found.status == XCMG_OK &&
                     posed_residual(&problem, found.x, found.multipliers) < 2e-7),
                "qr-pgs gave %s", xcmg_status_name(found.status));
    outcome_destroy(&found);
    posed_destroy(&problem);
}

static void a_problem_without_rows_is_a_linear_solve(void **state)
{
    (void)state;
    stack_spec spec = pressed(2, STACK_IDENTITY);
    spec.bodies = 1;
    posed problem = stack_problem(spec);
    problem.B.rows = problem.B.count = 0;
    problem.b[1] = 0.01;
    for (int method = 0; method < METHODS; method++)
        check_solved(&problem, method, method < BASELINES ? 3 : 15);
    posed_destroy(&problem);
}

/* Consumes the problem. */
static void check_refuted(posed problem, xcmg_status expected, xcmg_status expected_of_qr_pgs)
{
    for (int method = 0; method < METHODS; method++) {
        outcome found = solve_by(&problem, method);
        assert_that(found.status == (method < BASELINES ? expected : expected_of_qr_pgs), "%s: %s",
                    methods[method], xcmg_status_name(found.status));
        assert_in_range(found.iterations, 0, 50);
        outcome_destroy(&found);
    }
    posed_destroy(&problem);
}

static void problems_without_a_solution_end_quickly(void **state)
{
    (void)state;
    posed problem = stack_problem(pressed(2, STACK_IDENTITY));
    posed_copy_row(&problem, 1, 1, problem.upper[1] + 1e-3, INFINITY);
    check_refuted(problem, XCMG_INFEASIBLE, XCMG_INACCURATE);
    stack_spec pulled = pressed(2, STACK_LOOSE);
    pulled.push = -0.02;
    check_refuted(stack_problem(pulled), XCMG_UNBOUNDED, XCMG_UNBOUNDED);
    problem = stack_problem(pressed(2, STACK_IDENTITY));
    triplets_add(&problem.A, 200, 202, 9);
    triplets_add(&problem.A, 202, 200, 9);
    check_refuted(problem, XCMG_NOT_CONVEX, XCMG_NOT_CONVEX);
}

static int cancel_at_once(const xcmg_solver *solver, void *user)
{
    (void)solver, (void)user;
    return 1;
}

static void limits_monitors_and_warm_starts_are_obeyed(void **state)
{
    (void)state;
    posed problem = stack_problem(pressed(2, STACK_LOOSE));
    for (int method = 0; method < METHODS; method++) {
        outcome found = solve_by(&problem, method);
        xcmg_problem *handle;
        xcmg_solver *solver;
        int64_t iterations;
        assert_ok(posed_hand_over(&problem, &handle, &solver));
        assert_ok(xcmg_solver_set_string(solver, "method", methods[method]));
        assert_ok(xcmg_solver_set_int(solver, "max_iterations", 2));
        assert_ok(xcmg_solver_set_int(solver, "warm_start", 1));
        assert_ok(xcmg_solver_solve(solver, found.x, found.multipliers));
        assert_ok(xcmg_solver_get_int(solver, "iterations", &iterations));
        assert_int_equal(iterations, 1);
        assert_ok(xcmg_solver_set_int(solver, "warm_start", 0));
        assert_status(xcmg_solver_solve(solver, found.x, NULL), XCMG_ITERATION_LIMIT, "max_iter");
        assert_ok(xcmg_solver_set_monitor(solver, cancel_at_once, NULL));
        assert_status(xcmg_solver_solve(solver, found.x, NULL), XCMG_CANCELLED, "iteration 1");
        xcmg_solver_destroy(solver);
        xcmg_problem_destroy(handle);
        outcome_destroy(&found);
    }
    posed_destroy(&problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_problems_agree_with_enumeration),
        cmocka_unit_test(stacks_are_solved_in_any_units),
        cmocka_unit_test(repeated_empty_and_dense_rows_are_accepted),
        cmocka_unit_test(a_problem_without_rows_is_a_linear_solve),
        cmocka_unit_test(problems_without_a_solution_end_quickly),
        cmocka_unit_test(limits_monitors_and_warm_starts_are_obeyed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
