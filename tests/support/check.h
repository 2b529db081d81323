/* cmocka, and the assertions that all tests share. */
#ifndef XCMG_TESTS_CHECK_H
#define XCMG_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <xcmg/xcmg.h>

/* cmocka leaves by longjmp; the abort tells static analysis that a failure does not return. */
#define assert_that(condition, ...)                                                                \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* The call returns `expected`; for a failure, the message contains `text`. */
#define assert_status(call, expected, text)                                                        \
    do {                                                                                           \
        const xcmg_status check_status = (call);                                                   \
        assert_that(check_status == (expected) && strstr(xcmg_last_error(), text),                 \
                    "%s gave %s: %s", #call, xcmg_status_name(check_status), xcmg_last_error());   \
    } while (0)

#define assert_ok(call) assert_status(call, XCMG_OK, "")

/* Fails on NaN too. */
#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        const double check_actual = (actual), check_expected = (expected);                         \
        assert_that(fabs(check_actual - check_expected) <= (tolerance), "%s is %.15g, not %.15g",  \
                    #actual, check_actual, check_expected);                                        \
    } while (0)

#endif
