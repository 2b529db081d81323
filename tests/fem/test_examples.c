/* The named examples, against figures from an independent implementation at level 4. */
#include "cli/catalogue.h"
#include "support/scene.h"

static scene solve_example(const char *name, int level, const char *parameter)
{
    catalogue_example example;
    assert_ok(catalogue_create(name, level, parameter ? 1 : 0, &parameter, &example));
    scene made = {.dimension = example.dimension, .model = example.model};
    scene_solve(&made);
    return made;
}

static void plane_examples_at_level_two(void **state)
{
    (void)state;
    static const struct {
        const char *name, *parameter;
        double objective, force, peak;
    } cases[] = {{"signorini-disc", NULL, 1.079249e-3, 0.117910, 0.6798},
                 {"signorini-wavy", NULL, 2.209109e-2, 0.590982, 4.505},
                 {"inclusion-circle", NULL, -1.529358, 7.94994, 6.811},
                 {"inclusion-circle", "young2=50", -0.740636, 6.21500, 6.711},
                 {"inclusion-ellipse", NULL, -1.421620, 8.03575, 6.859},
                 {"inclusion-ellipse", "young2=50", -0.632917, 6.14090, 6.176}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        scene made = solve_example(cases[k].name, 2, cases[k].parameter);
        double force, peak;
        assert_ok(xcmg_results_get_contact(made.results, 0, &force, &peak, NULL));
        assert_near(made.objective / cases[k].objective, 1, 0.002);
        assert_near(force / cases[k].force, 1, 0.002);
        assert_near(peak / cases[k].peak, 1, 0.01);
        assert_in_range(made.iterations, 1, 10);
        scene_destroy(&made);
    }
}

static void the_loose_sphere_is_in_equilibrium(void **state)
{
    (void)state;
    scene made = solve_example("inclusion-sphere", 0, NULL);
    double force, resultant[3];
    assert_ok(xcmg_results_get_contact(made.results, 0, &force, NULL, resultant));
    assert_true(force > 2);
    assert_near(hypot(hypot(resultant[0], resultant[1]), resultant[2]), 0, 1e-7);
    assert_int_equal(scene_statistic(&made, "free_modes"), 3);
    assert_in_range(made.iterations, 1, 14);
    scene_destroy(&made);
}

static void a_shifted_grid_changes_little(void **state)
{
    (void)state;
    scene plain = solve_example("signorini-disc", 0, NULL);
    scene shifted = solve_example("signorini-disc", 0, "grid_shift=0.35");
    assert_near(shifted.objective / plain.objective, 1, 1e-3);
    assert_true(shifted.objective != plain.objective);
    scene_destroy(&plain);
    scene_destroy(&shifted);
}

static void wrong_requests_are_refused(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int level;
        const char *parameter, *message;
    } cases[] = {{"disc", 0, "poisson=0", "there are signorini-disc, "},
                 {"signorini-disc", -1, "poisson=0", "level"},
                 {"hertz-sphere", 9, "poisson=0", "too large"},
                 {"signorini-disc", 0, "poisson", "KEY=VALUE"},
                 {"signorini-disc", 0, "young=1", "unknown parameter \"young\""},
                 {"signorini-disc", 0, "young1=1x", "finite number"},
                 {"signorini-disc", 0, "young2=1", "one body"},
                 {"inclusion-circle", 0, "young2=-1", "body \"block\": Young's modulus"}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        catalogue_example example;
        assert_int_equal(
            catalogue_create(cases[k].name, cases[k].level, 1, &cases[k].parameter, &example),
            XCMG_INVALID_INPUT);
        assert_that(!example.model && strstr(example.error, cases[k].message), "%s", example.error);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plane_examples_at_level_two),
        cmocka_unit_test(the_loose_sphere_is_in_equilibrium),
        cmocka_unit_test(a_shifted_grid_changes_little),
        cmocka_unit_test(wrong_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
