/* An obstacle problem built through the public API alone, for tests of the library as a guest. */
#ifndef XCMG_TESTS_MEMBRANE_H
#define XCMG_TESTS_MEMBRANE_H

#include <xcmg/xcmg.h>

/* A square membrane of side * side nodes, pushed against a ceiling over its middle row. `side` must
 * be odd; the hierarchy has one linear prolongation. The caller destroys both handles. */
void membrane_create(int side, xcmg_problem **problem, xcmg_hierarchy **hierarchy);

#endif
