/* Tiny random problems, and their truth by trying every active set. */
#ifndef XCMG_TESTS_ENUMERATION_H
#define XCMG_TESTS_ENUMERATION_H

#include "support/posed.h"

/* Up to 5 unknowns and 6 rows of small integers, which makes singular matrices, dependent rows,
 * ties, and infeasible and unbounded problems all common. */
posed tiny_problem(uint64_t seed);

/* XCMG_OK with the minimum, XCMG_INFEASIBLE or XCMG_UNBOUNDED. */
xcmg_status enumerate_active_sets(const posed *problem, double *minimum);

#endif
