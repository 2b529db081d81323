/* Numbers as text, always with a decimal point: the locale is neither read nor changed. */
#ifndef XCMG_BASE_NUMBER_H
#define XCMG_BASE_NUMBER_H

#include <stdint.h>

/* Returned by value, so that xcmg_real_text(x).text can be the argument of a "%s". */
typedef struct {
    char text[32];
} xcmg_number;

/* At most 17 digits that read back as exactly `value`, and 15 or fewer where those do. The layout
 * is that of "%g"; the other values are "inf", "-inf" and "nan". */
xcmg_number xcmg_real_text(double value);

/* `value` rounded to 1 to 17 significant digits, without trailing zeros. */
xcmg_number xcmg_rounded_text(double value, int digits);

xcmg_number xcmg_integer_text(int64_t value);

/* Reads the nearest double at `text`, with no leading space, and returns the first character after
 * it, or NULL if no number starts there. Takes inf, infinity and nan in any case, and Fortran's
 * exponents: 1D3, and 1.0+100 with three digits and no letter. Overflow gives an infinity. */
const char *xcmg_parse_real(const char *text, double *value);

/* Likewise for a decimal integer; overflow gives NULL. */
const char *xcmg_parse_integer(const char *text, int64_t *value);

/* The value digits * 10^exponent, correctly rounded. */
double xcmg_decimal_value(uint64_t digits, int exponent);

#endif
