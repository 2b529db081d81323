/* Reading back what a problem knows of its low-energy modes. */
#include <xcmg/io.h>

#include "solver/problem.h"

const double *xcmg_problem_coordinates(const xcmg_problem *problem, int64_t *dimension)
{
    if (dimension)
        *dimension = problem ? problem->dimension : 0;
    return problem && problem->dimension ? problem->coordinates : NULL;
}

const double *xcmg_problem_near_null(const xcmg_problem *problem, int64_t *count)
{
    if (count)
        *count = problem ? problem->near_null_count : 0;
    return problem && problem->near_null_count ? problem->near_null : NULL;
}
