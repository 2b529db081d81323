/* A host with a decimal comma gets the same files and options, and keeps its locale. */
#include <locale.h>
#include <stdio.h>

#include "cli/catalogue.h"
#include "support/check.h"
#include "support/workspace.h"

static void use_decimal_comma(void)
{
    assert_int_equal(setenv("LOCPATH", workspace_origin(TEST_BUILD "/locales"), 1), 0);
    if (!setlocale(LC_NUMERIC, "de_DE")) {
        assert_that(!getenv("CI"), "the locale de_DE was not built");
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
}

static void assert_still_decimal_comma(void)
{
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_non_null(setlocale(LC_NUMERIC, "C"));
}

static void matrix_market_and_options(void **state)
{
    (void)state;
    use_decimal_comma();
    const double written[] = {1.5, -2.5e-300, 1234567.25}; /* the second takes the slow paths */
    double read[3], tolerance;
    assert_ok(xcmg_array_write("file", 3, 1, written));
    assert_string_equal(workspace_read("file"), "%%MatrixMarket matrix array real general\n3 1\n"
                                                "1.5\n-2.5e-300\n1234567.25\n");
    assert_ok(xcmg_array_read("file", 3, 1, read));
    assert_memory_equal(read, written, sizeof read);

    xcmg_problem *problem;
    xcmg_solver *solver;
    assert_ok(xcmg_problem_read(workspace_origin("tests/io/stored-1.0"), &problem, NULL, NULL));
    assert_ok(xcmg_solver_create(problem, NULL, &solver));
    assert_ok(xcmg_solver_set_string(solver, "tolerance", "1.25000000000000000000001e-6"));
    assert_ok(xcmg_solver_get_real(solver, "tolerance", &tolerance));
    assert_true(tolerance == 1.25e-6);
    xcmg_solver_destroy(solver);
    xcmg_problem_destroy(problem);
    assert_still_decimal_comma();
}

static xcmg_results *solve_disc(void)
{
    static double x[1 << 15], multipliers[1 << 10];
    catalogue_example disc;
    xcmg_problem *problem;
    xcmg_solver *solver;
    xcmg_results *results;
    assert_ok(catalogue_create("signorini-disc", 0, 0, NULL, &disc));
    assert_ok(xcmg_model_assemble(disc.model, &problem, NULL));
    assert_true(xcmg_problem_unknowns(problem) <= 1 << 15);
    assert_ok(xcmg_solver_create(problem, NULL, &solver));
    assert_ok(xcmg_solver_solve(solver, x, multipliers));
    assert_ok(xcmg_results_create(disc.model, x, multipliers, &results));
    xcmg_solver_destroy(solver);
    xcmg_problem_destroy(problem);
    xcmg_model_destroy(disc.model);
    return results;
}

static void pictures(void **state)
{
    (void)state;
    xcmg_status (*const writers[])(const xcmg_results *, const char *) = {
        xcmg_results_write_vtu, xcmg_results_write_contact_vtu, xcmg_results_write_pressure_svg};
    static char expected[1 << 16];
    use_decimal_comma();
    xcmg_results *results = solve_disc();
    for (size_t k = 0; k < sizeof writers / sizeof *writers; k++) {
        use_decimal_comma();
        assert_ok(writers[k](results, "comma"));
        assert_still_decimal_comma();
        assert_ok(writers[k](results, "point"));
        (void)snprintf(expected, sizeof expected, "%s", workspace_read("point"));
        assert_true(strlen(expected) > 1000 && strcmp(workspace_read("comma"), expected) == 0);
    }
    xcmg_results_destroy(results);
}

int main(void)
{
    const struct CMUnitTest tests[] = {workspace_test(matrix_market_and_options),
                                       workspace_test(pictures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
