/* Random unions of shapes, judged by optimality residuals that the test computes itself. */
#include "support/check.h"
#include "support/trial_union.h"

static void random_unions_are_solved(void **state)
{
    (void)state;
    for (int seed = 0; seed < 40; seed++) {
        const trial result = trial_union((uint64_t)seed);
        assert_that(trial_passed(result), "seed %d: %s with residual %g", seed,
                    xcmg_status_name(result.status), result.residual);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_unions_are_solved)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
