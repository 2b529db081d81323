/* Numbers held as the sum of two doubles, good to about 30 digits: enough to convert between
 * binary and decimal without long division. */
#ifndef XCMG_BASE_TWOFOLD_H
#define XCMG_BASE_TWOFOLD_H

#include <math.h>
#include <stdlib.h>

typedef struct {
    double high, low;
} xcmg_twofold;

enum {
    XCMG_EXACT_POWER = 22,   /* the last power of ten that a double holds exactly */
    XCMG_TWOFOLD_RANGE = 250 /* within 10^+-this, `low` neither underflows nor overflows */
};

static inline double xcmg_exact_power_of_ten(int exponent)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    return powers[exponent];
}

/* x * 10^exponent. fma gives each product's and each quotient's rounding error exactly. */
static inline xcmg_twofold xcmg_times_power_of_ten(xcmg_twofold x, int exponent)
{
    for (int left = abs(exponent); left > 0; left -= XCMG_EXACT_POWER) {
        const double power =
            xcmg_exact_power_of_ten(left < XCMG_EXACT_POWER ? left : XCMG_EXACT_POWER);
        const double high = exponent > 0 ? x.high * power : x.high / power;
        x.low = exponent > 0 ? fma(x.high, power, -high) + x.low * power
                             : (fma(-high, power, x.high) + x.low) / power;
        x.high = high;
    }
    return x;
}

#endif
