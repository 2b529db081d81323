/* Numbers to text. A double is scaled to a 17-digit integer in twofold precision; shorter forms are
 * that integer rounded, and are kept only if they read back as the same double. */
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/twofold.h"

enum {
    FULL_DIGITS = 17
};

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

/* For the far ends of the range. Whatever the locale puts between the digits is skipped. */
static decimal decimal_from_printf(double size)
{
    char text[64];
    (void)snprintf(text, sizeof text, "%.*e", FULL_DIGITS - 1, size);
    const char *letter = strrchr(text, 'e');
    decimal number = {0, (int)strtol(letter + 1, NULL, 10) - (FULL_DIGITS - 1)};
    for (const char *c = text; c < letter; c++)
        if (*c >= '0' && *c <= '9')
            number.digits = number.digits * 10 + (uint64_t)(*c - '0');
    return number;
}

/* The 17 leading digits of a positive, finite number. */
static decimal full_decimal(double size)
{
    const double log10_of_2 = 0.30102999566398120;
    int exponent = (int)floor(ilogb(size) * log10_of_2) - (FULL_DIGITS - 1); /* or one more */
    if (abs(exponent) > XCMG_TWOFOLD_RANGE)
        return decimal_from_printf(size);
    xcmg_twofold scaled = xcmg_times_power_of_ten((xcmg_twofold){size, 0}, -exponent);
    if (scaled.high + scaled.low >= 1e17) {
        scaled = xcmg_times_power_of_ten(scaled, -1);
        exponent++;
    }
    return (decimal){(uint64_t)((int64_t)scaled.high + llround(scaled.low)), exponent};
}

static decimal shortened(decimal full, int digits)
{
    const uint64_t unit = (uint64_t)xcmg_exact_power_of_ten(FULL_DIGITS - digits);
    return (decimal){(full.digits + unit / 2) / unit, full.exponent + FULL_DIGITS - digits};
}

/* Writes the digits, and returns their end. */
static char *put_digits(char *text, uint64_t digits)
{
    char reversed[20];
    int count = 0;
    do {
        reversed[count++] = (char)('0' + digits % 10);
        digits /= 10;
    } while (digits);
    while (count)
        *text++ = reversed[--count];
    return text;
}

/* Writes `count` digits with the point after `whole` of them, padding with zeros on either side. */
static char *put_fixed(char *text, const char *digits, int count, int whole)
{
    for (int place = whole > 0 ? 0 : whole - 1; place < count || place < whole; place++) {
        if (place == whole)
            *text++ = '.';
        *text++ = (char)(place >= 0 && place < count ? digits[place] : '0');
    }
    return text;
}

static xcmg_number lay_out(int negative, decimal number)
{
    for (; number.digits && number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    char digits[20];
    const int count = (int)(put_digits(digits, number.digits) - digits);
    const int power = number.exponent + count - 1;
    xcmg_number result = {"-"};
    char *text = result.text + (negative != 0);
    if (power >= -4 && power < 15) {
        put_fixed(text, digits, count, power + 1);
        return result;
    }
    text = put_fixed(text, digits, count, 1);
    *text++ = 'e';
    *text++ = power < 0 ? '-' : '+';
    if (abs(power) < 10)
        *text++ = '0';
    put_digits(text, (uint64_t)abs(power));
    return result;
}

/* For zeros, infinities and NaN. */
static xcmg_number special_text(double value)
{
    if (value == 0)
        return lay_out(signbit(value), (decimal){0, 0});
    if (isnan(value))
        return (xcmg_number){"nan"};
    return value > 0 ? (xcmg_number){"inf"} : (xcmg_number){"-inf"};
}

xcmg_number xcmg_real_text(double value)
{
    if (value == 0 || !isfinite(value))
        return special_text(value);
    const decimal full = full_decimal(fabs(value));
    for (int digits = FULL_DIGITS - 2; digits < FULL_DIGITS; digits++) {
        const decimal shorter = shortened(full, digits);
        if (xcmg_decimal_value(shorter.digits, shorter.exponent) == fabs(value))
            return lay_out(value < 0, shorter);
    }
    return lay_out(value < 0, full);
}

xcmg_number xcmg_rounded_text(double value, int digits)
{
    if (value == 0 || !isfinite(value))
        return special_text(value);
    return lay_out(value < 0, shortened(full_decimal(fabs(value)), digits));
}

xcmg_number xcmg_integer_text(int64_t value)
{
    xcmg_number result = {"-"};
    put_digits(result.text + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value);
    return result;
}
