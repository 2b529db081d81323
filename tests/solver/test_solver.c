/* The solver handle: statuses, options, the monitor and the results. */
#include "support/check.h"
#include "support/stack.h"

static const stack_spec block = {
    .dimension = 2, .cells = 32, .levels = 3, .poisson = 0.3, .curvature = 0.3, .push = 0.02};

enum {
    UNKNOWNS = 2 * 33 * 33,
    ROWS = 33
};

/* Consumes the problem. Cycles with a factorised band, with a relaxed one, and the direct solver
 * must all give the same verdict, and quickly. */
static void assert_refused(posed problem, xcmg_status expected, const char *text)
{
    for (int way = 0; way < 3; way++) {
        problem.levels = way == 2 ? 0 : problem.levels;
        outcome found =
            posed_solve(&problem, (const char *[]){"band_limit", way ? "0" : "400", NULL});
        assert_status(found.status, expected, text);
        assert_in_range(found.iterations, 0, 10);
        outcome_destroy(&found);
    }
    posed_destroy(&problem);
}

static void conflicting_rows_are_named(void **state)
{
    (void)state;
    posed problem = stack_problem(block);
    posed_copy_row(&problem, 7, 3, 3 * problem.upper[7] + 1e-5, INFINITY);
    assert_refused(problem, XCMG_INFEASIBLE, "rows 7, 33 of B");
}

static void a_body_that_nothing_holds_is_unbounded(void **state)
{
    (void)state;
    stack_spec spec = block;
    spec.support = STACK_LOOSE;
    spec.push = -1;
    assert_refused(stack_problem(spec), XCMG_UNBOUNDED, "nothing holds");
    spec.push = 1;
    posed pushed_sideways = stack_problem(spec);
    pushed_sideways.b[1000] = 1e-3;
    assert_refused(pushed_sideways, XCMG_UNBOUNDED, "nothing holds");
}

/* Neither case shows in a diagonal entry or a 2 x 2 minor. The first has smooth negative modes,
 * and the second one that no coarse level can represent. */
static void an_indefinite_matrix_is_not_convex(void **state)
{
    (void)state;
    posed problem = stack_problem(block);
    for (int64_t j = 0; j < UNKNOWNS - 2 * 33; j++)
        triplets_add(&problem.A, j, j, -0.01);
    assert_refused(problem, XCMG_NOT_CONVEX, "not positive semi-definite");
    problem = stack_problem(block);
    for (int64_t p = 0; p < 9; p++)
        if (p / 3 != p % 3)
            triplets_add(&problem.A, 500 + 300 * (p / 3), 500 + 300 * (p % 3), -1.2);
    assert_refused(problem, XCMG_NOT_CONVEX, "not positive semi-definite");
}

typedef struct {
    posed problem;
    xcmg_problem *handle;
    xcmg_solver *solver;
    double x[UNKNOWNS], multipliers[ROWS];
} fixture;

static int create(void **state)
{
    fixture *made = *state = calloc(1, sizeof *made);
    assert_that(made, "out of memory");
    made->problem = stack_problem(block);
    return (int)posed_hand_over(&made->problem, &made->handle, &made->solver);
}

static int destroy(void **state)
{
    fixture *own = *state;
    xcmg_problem_destroy(own->handle); /* the solver keeps it alive */
    xcmg_solver_destroy(own->solver);
    posed_destroy(&own->problem);
    free(own);
    return 0;
}

static xcmg_status solve(fixture *own)
{
    return xcmg_solver_solve(own->solver, own->x, own->multipliers);
}

static double statistic(const xcmg_solver *solver, const char *name)
{
    double value = NAN;
    assert_ok(xcmg_solver_get_real(solver, name, &value));
    return value;
}

static int cancel_at_third(const xcmg_solver *solver, void *user)
{
    double *objective = user;
    assert_true(statistic(solver, "objective") <= *objective);
    *objective = statistic(solver, "objective");
    return statistic(solver, "iterations") == 3;
}

static void an_early_end_returns_the_iterate(void **state)
{
    fixture *own = *state;
    double objective = INFINITY;
    assert_ok(xcmg_solver_set_monitor(own->solver, cancel_at_third, &objective));
    assert_status(solve(own), XCMG_CANCELLED, "after iteration 3");
    const double residual = posed_residual(&own->problem, own->x, own->multipliers);
    assert_true(residual > 1e-7 && residual < 1e-2);
    assert_ok(xcmg_solver_set_monitor(own->solver, NULL, NULL));
    assert_ok(xcmg_solver_set_int(own->solver, "max_iterations", 3));
    assert_status(solve(own), XCMG_ITERATION_LIMIT, "max_iterations = 3");
    assert_near(statistic(own->solver, "objective"), objective, 1e-14);
    assert_near(statistic(own->solver, "feasibility"), 0, 1e-9);
}

static void either_tolerance_ends_the_cycles(void **state)
{
    fixture *own = *state;
    assert_ok(solve(own));
    const double cycles = statistic(own->solver, "iterations");
    assert_ok(xcmg_solver_set_real(own->solver, "tolerance", 1e-4));
    assert_ok(solve(own));
    assert_true(statistic(own->solver, "iterations") <= cycles - 3);
    assert_ok(xcmg_solver_set_real(own->solver, "tolerance", 0));
    assert_ok(xcmg_solver_set_real(own->solver, "absolute_tolerance", 1e-6));
    assert_ok(solve(own));
    assert_true(statistic(own->solver, "iterations") <= cycles - 3);
    assert_true(statistic(own->solver, "correction") < 1e-6);
}

/* Without sweeps the corrections vanish far from the minimiser. */
static void a_small_correction_alone_is_no_success(void **state)
{
    fixture *own = *state;
    assert_ok(xcmg_solver_set_int(own->solver, "pre_sweeps", 0));
    assert_ok(xcmg_solver_set_int(own->solver, "post_sweeps", 0));
    assert_ok(solve(own));
    assert_near(statistic(own->solver, "fallbacks"), 1, 0);
    assert_near(posed_residual(&own->problem, own->x, own->multipliers), 0, 1e-7);
    assert_ok(xcmg_solver_set_real(own->solver, "optimality_tolerance", 1e-300));
    assert_status(solve(own), XCMG_INACCURATE, "stationarity");
}

static void the_active_set_matches_the_multipliers(void **state)
{
    fixture *own = *state;
    int8_t sides[ROWS];
    assert_status(xcmg_solver_get_active_set(own->solver, sides), XCMG_INVALID_INPUT, "no active");
    assert_ok(solve(own));
    assert_ok(xcmg_solver_get_active_set(own->solver, sides));
    int active = 0;
    for (int i = 0; i < ROWS; i++) {
        assert_int_equal(sides[i], own->multipliers[i] > 0);
        assert_int_equal(sides[i], fabs(own->x[2 * i + 1] + own->problem.upper[i]) < 1e-12);
        active += sides[i];
    }
    assert_in_range(active, 3, 15);
    assert_near(statistic(own->solver, "active"), active, 0);
    assert_ok(xcmg_problem_set_constraints(own->handle, NULL, NULL, NULL));
    assert_status(xcmg_solver_get_active_set(own->solver, sides), XCMG_INVALID_INPUT, "no active");
    assert_ok(xcmg_solver_solve(own->solver, own->x, NULL));
    assert_ok(xcmg_solver_get_active_set(own->solver, NULL));
    assert_near(own->x[1], -block.push, 1e-10);
}

static void any_finite_start_leads_to_the_solution(void **state)
{
    fixture *own = *state;
    assert_ok(xcmg_solver_set_int(own->solver, "warm_start", 1));
    own->x[5] = NAN;
    assert_status(solve(own), XCMG_INVALID_INPUT, "element 5 of x");
    for (int j = 0; j < UNKNOWNS; j++)
        own->x[j] = sin(j) - 1;
    for (int i = 0; i < ROWS; i++)
        own->multipliers[i] = cos(i);
    assert_ok(solve(own));
    assert_near(posed_residual(&own->problem, own->x, own->multipliers), 0, 1e-7);
    assert_ok(solve(own));
    assert_near(statistic(own->solver, "iterations"), 1, 0);
    assert_near(statistic(own->solver, "setups"), 1, 0);
}

/* The start is far above the obstacle, and no row holds the block yet. */
static void a_loose_body_slides_from_a_warm_start(void **state)
{
    (void)state;
    stack_spec spec = block;
    spec.support = STACK_LOOSE;
    fixture *own = calloc(1, sizeof *own);
    assert_that(own, "out of memory");
    own->problem = stack_problem(spec);
    assert_ok(posed_hand_over(&own->problem, &own->handle, &own->solver));
    assert_ok(xcmg_solver_set_int(own->solver, "warm_start", 1));
    for (int j = 1; j < UNKNOWNS; j += 2)
        own->x[j] = 5 + 0.01 * (j / 2 % 33);
    assert_ok(solve(own));
    assert_near(posed_residual(&own->problem, own->x, own->multipliers), 0, 1e-7);
    assert_near(statistic(own->solver, "fallbacks"), 0, 0);
    assert_in_range((int)statistic(own->solver, "iterations"), 2, 20);
    destroy((void **)&own);
}

static void bad_arguments_are_refused(void **state)
{
    fixture *own = *state;
    const char *text = NULL;
    assert_status(xcmg_solver_set_real(own->solver, "tolerence", 1), XCMG_INVALID_INPUT,
                  "tolerance");
    assert_status(xcmg_solver_set_int(own->solver, "iterations", 1), XCMG_INVALID_INPUT,
                  "iterations");
    assert_status(xcmg_solver_set_string(own->solver, "cycle", "F"), XCMG_INVALID_INPUT, "V, W");
    assert_status(xcmg_solver_solve(own->solver, NULL, NULL), XCMG_INVALID_INPUT, "x is NULL");
    assert_ok(xcmg_solver_get_string(own->solver, "method", &text));
    assert_string_equal(text, "multigrid");
    assert_string_equal(xcmg_solver_describe_option(0, "name"), "method");
    assert_string_equal(xcmg_solver_describe_statistic(0, "name"), "iterations");
    own->problem.levels = 1;
    own->problem.T[0].rows += 2;
    outcome found = posed_solve(&own->problem, NULL);
    assert_status(found.status, XCMG_INVALID_INPUT, "has 2180 rows, but A has 2178");
    outcome_destroy(&found);
}

static void threads_repeat_their_bits(void **state)
{
    (void)state;
    posed problem = stack_problem((stack_spec){.dimension = 2,
                                               .cells = 96,
                                               .levels = 3,
                                               .bodies = 2,
                                               .poisson = 0.3,
                                               .curvature = 0.3,
                                               .push = 0.05});
    outcome one = posed_solve(&problem, (const char *[]){"threads", "1", NULL});
    outcome three = posed_solve(&problem, (const char *[]){"threads", "3", NULL});
    outcome again = posed_solve(&problem, (const char *[]){"threads", "3", NULL});
    assert_ok(one.status);
    assert_ok(three.status);
    assert_memory_equal(three.x, again.x, (size_t)problem.A.rows * sizeof(double));
    assert_near(relative_distance(problem.A.rows, three.x, one.x, 1), 0, 1e-8);
    outcome_destroy(&one);
    outcome_destroy(&three);
    outcome_destroy(&again);
    posed_destroy(&problem);
}

#define with_fixture(test) cmocka_unit_test_setup_teardown(test, create, destroy)

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(conflicting_rows_are_named),
                                       cmocka_unit_test(a_body_that_nothing_holds_is_unbounded),
                                       cmocka_unit_test(an_indefinite_matrix_is_not_convex),
                                       with_fixture(an_early_end_returns_the_iterate),
                                       with_fixture(either_tolerance_ends_the_cycles),
                                       with_fixture(a_small_correction_alone_is_no_success),
                                       with_fixture(the_active_set_matches_the_multipliers),
                                       with_fixture(any_finite_start_leads_to_the_solution),
                                       cmocka_unit_test(a_loose_body_slides_from_a_warm_start),
                                       with_fixture(bad_arguments_are_refused),
                                       cmocka_unit_test(threads_repeat_their_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
