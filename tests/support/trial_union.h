#ifndef XCMG_TESTS_TRIAL_UNION_H
#define XCMG_TESTS_TRIAL_UNION_H

#include "support/trials.h"

/* A random union of balls, bricks and half spaces in 2D or 3D, often aligned with the grid, pressed
 * against the rest of the box or against a rigid obstacle. Needs cmocka to link. */
trial trial_union(uint64_t seed);

#endif
