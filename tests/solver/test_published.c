/* qr-pgs and the baselines on the published examples, and where the published smoother stops. */
#include "support/check.h"
#include "support/posed.h"

#include "cli/catalogue.h"

static posed with_identity(int64_t unknowns)
{
    posed problem = posed_create(unknowns);
    for (int64_t j = 0; j < unknowns; j++)
        triplets_add(&problem.A, j, j, 1);
    return problem;
}

/* A = I, b = (0, 2), x1 <= 1 and x1 + x2 <= 1. */
static void the_published_smoother_stops_short_of_the_minimiser(void **state)
{
    (void)state;
    posed problem = with_identity(2);
    problem.b[1] = 2;
    triplets_add(&problem.B, posed_add_row(&problem, -INFINITY, 1), 0, 1);
    triplets_add(&problem.B, posed_add_row(&problem, -INFINITY, 1), 0, 1);
    triplets_add(&problem.B, 1, 1, 1);
    outcome published = posed_solve(&problem, (const char *[]){"method", "qr-pgs", NULL});
    assert_int_equal(published.status, XCMG_INACCURATE);
    assert_near(relative_distance(2, published.x, (double[]){0, 1}, 1), 0, 1e-14);
    assert_near(published.objective, -1.5, 1e-14);
    outcome standard = posed_solve(&problem, NULL);
    assert_int_equal(standard.status, XCMG_OK);
    assert_near(relative_distance(2, standard.x, (double[]){-0.5, 1.5}, 1), 0, 1e-9);
    assert_near(standard.objective, -1.75, 1e-9);
    outcome_destroy(&published);
    outcome_destroy(&standard);
    posed_destroy(&problem);
}

/* One unknown in every row makes R and Q dense. */
static void rows_with_dense_factors_are_refused(void **state)
{
    (void)state;
    posed problem = with_identity(5000);
    for (int64_t j = 1; j < 5000; j++) {
        const int64_t row = posed_add_row(&problem, -INFINITY, -1);
        triplets_add(&problem.B, row, 0, 1);
        triplets_add(&problem.B, row, j, 1);
    }
    outcome found = posed_solve(&problem, (const char *[]){"method", "qr-pgs", NULL});
    assert_status(found.status, XCMG_INVALID_INPUT, "another method");
    outcome_destroy(&found);
    posed_destroy(&problem);
}

typedef struct {
    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy;
    xcmg_solver *solver;
    double *x, *multipliers;
} assembled;

static assembled assemble(const char *name, int level)
{
    assembled made;
    catalogue_example example;
    assert_ok(catalogue_create(name, level, 0, NULL, &example));
    assert_ok(xcmg_model_assemble(example.model, &made.problem, &made.hierarchy));
    xcmg_model_destroy(example.model);
    assert_ok(xcmg_solver_create(made.problem, made.hierarchy, &made.solver));
    made.x = calloc((size_t)xcmg_problem_unknowns(made.problem), sizeof(double));
    made.multipliers = calloc((size_t)xcmg_problem_constraints(made.problem), sizeof(double));
    assert_that(made.x && made.multipliers, "out of memory");
    return made;
}

static void discard(assembled *example)
{
    xcmg_solver_destroy(example->solver);
    xcmg_hierarchy_destroy(example->hierarchy);
    xcmg_problem_destroy(example->problem);
    free(example->x);
    free(example->multipliers);
}

static double statistic(const assembled *example, const char *name)
{
    double value;
    assert_ok(xcmg_solver_get_real(example->solver, name, &value));
    return value;
}

/* Returns the objective. */
static double solve_by(assembled *example, const char *method, xcmg_status expected)
{
    assert_ok(xcmg_solver_set_string(example->solver, "method", method));
    assert_status(xcmg_solver_solve(example->solver, example->x, example->multipliers), expected,
                  "");
    return statistic(example, "objective");
}

/* The cycles of the paper's Tables 2 and 3 at level 1. The circle is free to spin, and must not. */
static void cycles_are_within_three_of_the_papers(void **state)
{
    (void)state;
    const char *const names[] = {"signorini-disc", "signorini-wavy", "inclusion-circle"};
    const int published[] = {10, 11, 11};
    for (int k = 0; k < 3; k++) {
        assembled example = assemble(names[k], 1);
        assert_ok(xcmg_solver_set_real(example.solver, "tolerance", 0));
        assert_ok(xcmg_solver_set_real(example.solver, "absolute_tolerance", 1e-10));
        const double at_rest = solve_by(&example, "qr-pgs", XCMG_INACCURATE);
        assert_near(statistic(&example, "iterations"), published[k], 3);
        assert_near(statistic(&example, "feasibility"), 0, 1e-9);
        assert_near(statistic(&example, "stationarity"), 0.5, 0.4999);
        for (int64_t j = 0; j < xcmg_problem_unknowns(example.problem); j++)
            assert_near(example.x[j], 0, 2);
        assert_ok(xcmg_solver_set_int(example.solver, "warm_start", 1));
        const double minimum = solve_by(&example, "multigrid", XCMG_OK);
        assert_true(minimum < at_rest && at_rest < minimum + 2e-3 * fabs(minimum));
        discard(&example);
    }
}

static void the_baselines_agree_with_the_default(void **state)
{
    (void)state;
    for (size_t k = 0; k < 5; k++) {
        assembled example = assemble(catalogue_name(k), 0);
        const double minimum = solve_by(&example, "multigrid", XCMG_OK);
        for (int newton = 0; newton < 2; newton++) {
            const char *method = newton ? "semismooth-newton" : "interior-point";
            assert_near(solve_by(&example, method, XCMG_OK), minimum, 1e-9 * fabs(minimum));
            assert_near(statistic(&example, "fallbacks"), 0, 0);
        }
        discard(&example);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_smoother_stops_short_of_the_minimiser),
        cmocka_unit_test(rows_with_dense_factors_are_refused),
        cmocka_unit_test(cycles_are_within_three_of_the_papers),
        cmocka_unit_test(the_baselines_agree_with_the_default),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
