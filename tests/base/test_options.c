#include "base/options.h"
#include "support/check.h"

typedef struct {
    int64_t sweeps, cycle, count;
    double tolerance, absolute;
} values;

static const char *const cycles[] = {"V", "W", NULL};
static const xcmg_option table[] = {
    {"pre_sweeps", XCMG_OPTION_INT, offsetof(values, sweeps), "2", "0 to 1000", NULL, "Sweeps."},
    {"count", XCMG_OPTION_INT, offsetof(values, count), NULL, NULL, NULL, "A statistic."},
    {"absolute_tolerance", XCMG_OPTION_REAL, offsetof(values, absolute), "0", "0 to inf", NULL, ""},
    {"tolerance", XCMG_OPTION_REAL, offsetof(values, tolerance), "1e-9", "0 to 1", NULL, ""},
    {"cycle", XCMG_OPTION_CHOICE, offsetof(values, cycle), "W", "V, W", cycles, ""},
    {0}};

#define assert_refused(call, text) assert_status(call, XCMG_INVALID_INPUT, text)

static void sets_and_gets(void **state)
{
    (void)state;
    values owner = {.count = 7};
    assert_ok(xcmg_options_reset(table, &owner));
    assert_true(owner.sweeps == 2 && owner.cycle == 1 && owner.tolerance == 1e-9);
    assert_ok(xcmg_options_set_string(table, &owner, "pre_sweeps", "1e3"));
    assert_ok(xcmg_options_set_string(table, &owner, "cycle", "V"));
    assert_ok(xcmg_options_set_int(table, &owner, "absolute_tolerance", 3));
    assert_ok(xcmg_options_set_real(table, &owner, "tolerance", 0.25));
    assert_true(owner.sweeps == 1000 && owner.absolute == 3);
    int64_t integer;
    double real;
    const char *text;
    assert_ok(xcmg_options_set_int(table, &owner, "pre_sweeps", 4));
    assert_ok(xcmg_options_get_int(table, &owner, "pre_sweeps", &integer));
    assert_int_equal(integer, 4);
    assert_ok(xcmg_options_get_real(table, &owner, "count", &real));
    assert_true(real == 7);
    assert_ok(xcmg_options_get_real(table, &owner, "tolerance", &real));
    assert_true(real == 0.25);
    assert_ok(xcmg_options_get_string(table, &owner, "cycle", &text));
    assert_string_equal(text, "V");
}

static void refusals_change_nothing(void **state)
{
    (void)state;
    values owner = {0};
    assert_ok(xcmg_options_reset(table, &owner));
    assert_refused(xcmg_options_set_int(table, &owner, "pre_sweeps", -1), "0 to 1000, not -1");
    assert_refused(xcmg_options_set_real(table, &owner, "tolerance", NAN), "not nan");
    assert_refused(xcmg_options_set_real(table, &owner, "pre_sweeps", 1), "is an integer");
    assert_refused(xcmg_options_set_int(table, &owner, "cycle", 0), "is a choice");
    assert_refused(xcmg_options_set_int(table, &owner, "count", 0), "statistic");
    assert_refused(xcmg_options_set_string(table, &owner, "cycle", "F"), "are V, W");
    assert_refused(xcmg_options_set_string(table, &owner, "pre_sweeps", "1.5"), "an integer");
    assert_refused(xcmg_options_set_string(table, &owner, "pre_sweeps", "1e30"), "0 to 1000");
    assert_refused(xcmg_options_set_string(table, &owner, "tolerance", "0,5"), "\"0,5\"");
    assert_refused(xcmg_options_set_string(table, &owner, "tolerance", NULL), "NULL");
    assert_refused(xcmg_options_set_int(table, &owner, NULL, 1), "NULL");
    assert_refused(xcmg_options_set_int(table, NULL, "pre_sweeps", 1), "NULL");
    assert_true(owner.sweeps == 2 && owner.cycle == 1 && owner.tolerance == 1e-9);
    int64_t integer;
    double real;
    const char *text;
    assert_refused(xcmg_options_get_int(table, &owner, "tolerance", &integer), "a real number");
    assert_refused(xcmg_options_get_real(table, &owner, "cycle", &real), "a choice");
    assert_refused(xcmg_options_get_string(table, &owner, "count", &text), "an integer");
    assert_refused(xcmg_options_get_int(table, &owner, "count", NULL), "NULL");
}

static void suggests_the_nearest_name(void **state)
{
    (void)state;
    values owner = {0};
    const char *const cases[][2] = {{"tolerence", "mean \"tolerance\""},
                                    {"tol", "mean \"tolerance\""},
                                    {"abs_tol", "mean \"absolute_tolerance\""},
                                    {"sweeps", "mean \"pre_sweeps\""},
                                    {"CYCLE", "mean \"cycle\""},
                                    {"coun", "mean \"cycle\""}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_refused(xcmg_options_set_int(table, &owner, cases[k][0], 1), cases[k][1]);
    int64_t integer;
    assert_refused(xcmg_options_get_int(table, &owner, "coun", &integer), "mean \"count\"");
}

static void describes_options_and_statistics_apart(void **state)
{
    (void)state;
    assert_string_equal(xcmg_options_describe(table, false, 1, "name"), "absolute_tolerance");
    assert_string_equal(xcmg_options_describe(table, false, 3, "type"), "choice");
    assert_string_equal(xcmg_options_describe(table, false, 0, "default"), "2");
    assert_string_equal(xcmg_options_describe(table, false, 0, "range"), "0 to 1000");
    assert_string_equal(xcmg_options_describe(table, true, 0, "help"), "A statistic.");
    assert_null(xcmg_options_describe(table, true, 0, "default"));
    assert_null(xcmg_options_describe(table, true, 1, "name"));
    assert_null(xcmg_options_describe(table, false, -1, "name"));
    assert_null(xcmg_options_describe(table, false, 0, "colour"));
    assert_null(xcmg_options_describe(table, false, 0, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(sets_and_gets),
                                       cmocka_unit_test(refusals_change_nothing),
                                       cmocka_unit_test(suggests_the_nearest_name),
                                       cmocka_unit_test(describes_options_and_statistics_apart)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
