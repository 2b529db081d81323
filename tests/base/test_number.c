/* Number text against the C library's correctly rounded conversions. */
#include <float.h>
#include <stdio.h>

#include "base/number.h"
#include "support/check.h"
#include "support/random.h"

static void assert_parses_like_strtod(const char *text)
{
    double value = 0;
    const char *end = xcmg_parse_real(text, &value);
    const double expected = strtod(text, NULL);
    assert_that(end && !*end && value == expected && !signbit(value) == !signbit(expected),
                "%s gave %a, not %a", text, value, expected);
}

static double random_double(uint64_t *seed, int trial)
{
    const int power = trial % 2 ? random_below(seed, 2098) - 1075 : random_below(seed, 120) - 60;
    return ldexp(random_real(seed, -2, 2), power);
}

static void printing_round_trips(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 100000; trial++) {
        const double value = random_double(&seed, trial);
        const xcmg_number number = xcmg_real_text(value);
        assert_that(strtod(number.text, NULL) == value, "%a became %s", value, number.text);
        assert_parses_like_strtod(number.text);
    }
    for (int power = -323; power <= 308; power++) {
        const double ten = xcmg_decimal_value(1, power);
        const double around[] = {nextafter(ten, 0), ten, nextafter(ten, INFINITY)};
        for (int k = 0; k < 3; k++)
            assert_true(strtod(xcmg_real_text(around[k]).text, NULL) == around[k]);
    }
}

static void parsing_rounds_correctly(void **state)
{
    (void)state;
    uint64_t seed = 2;
    char text[1200];
    for (int trial = 0; trial < 60000; trial++) {
        const double value = random_double(&seed, trial);
        const long double midpoint = ((long double)value + nextafter(value, 0)) / 2;
        (void)snprintf(text, sizeof text, "%.*Le", trial % 97 ? trial % 23 : 1000, midpoint);
        assert_parses_like_strtod(text);
    }
    (void)snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
    assert_parses_like_strtod(text);
    const char *const hard[] = {"9007199254740993",
                                "1e23",
                                "-0",
                                "0e999",
                                "1e400",
                                "-1e-400",
                                "2.4703282292062328e-324",
                                ".5",
                                "5.",
                                "+1E+2",
                                "INFINITY",
                                "-Inf",
                                "1e99999999999999999999",
                                "18446744073709551616"};
    for (size_t k = 0; k < sizeof hard / sizeof *hard; k++)
        assert_parses_like_strtod(hard[k]);
}

static void parsing_stops_at_the_right_place(void **state)
{
    (void)state;
    double value;
    assert_string_equal(xcmg_parse_real("1.5D+2 x", &value), " x");
    assert_true(value == 150);
    assert_string_equal(xcmg_parse_real("0.25-100", &value), "");
    assert_true(value == 0.25e-100);
    assert_string_equal(xcmg_parse_real("1.5-2", &value), "-2");
    assert_string_equal(xcmg_parse_real("1e+", &value), "e+");
    assert_string_equal(xcmg_parse_real("1,5", &value), ",5");
    assert_string_equal(xcmg_parse_real("NaN", &value), "");
    assert_true(isnan(value));
    assert_null(xcmg_parse_real("-.", &value));
    assert_null(xcmg_parse_real("", &value));
    int64_t integer;
    assert_string_equal(xcmg_parse_integer("-9223372036854775807.", &integer), ".");
    assert_true(integer == -INT64_MAX);
    assert_null(xcmg_parse_integer("9223372036854775808", &integer));
    assert_null(xcmg_parse_integer("+", &integer));
}

static void layout_is_short(void **state)
{
    (void)state;
    const char *const texts[] = {"0",     "-0",    "0.1", "-1200", "0.0001", "1e-05",
                                 "1e+15", "12.75", "inf", "-inf",  "nan",    "1.5e-300"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        const xcmg_number number = xcmg_real_text(strtod(texts[k], NULL));
        assert_string_equal(number.text, texts[k]);
    }
    const xcmg_number numbers[] = {xcmg_rounded_text(-2.0 / 3, 3), xcmg_rounded_text(999.96, 4),
                                   xcmg_rounded_text(0, 4), xcmg_integer_text(INT64_MIN),
                                   xcmg_real_text(DBL_MAX)};
    const char *const expected[] = {"-0.667", "1000", "0", "-9223372036854775808",
                                    "1.7976931348623157e+308"};
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++)
        assert_string_equal(numbers[k].text, expected[k]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(printing_round_trips), cmocka_unit_test(parsing_rounds_correctly),
        cmocka_unit_test(parsing_stops_at_the_right_place), cmocka_unit_test(layout_is_short)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
