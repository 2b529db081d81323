/* A steel pin is pressed into an aluminium plate, which is then stretched. Units are N and mm. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <xcmg/xcmg.h>

static void check(xcmg_status status)
{
    if (status != XCMG_OK) {
        (void)fprintf(stderr, "%s\n", xcmg_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Positive inside a circle, or with a sign of -1 outside it. */
static double circle(const double *point, void *sign)
{
    return *(double *)sign * (8 - hypot(point[0] - 40, point[1]));
}

int main(void)
{
    double inside = 1, outside = -1, force, peak;
    int64_t pin, plate, left, right, rim;
    xcmg_model *model;
    check(xcmg_model_create(2, (int64_t[]){320, 160}, (double[]){0, -20}, (double[]){80, 20},
                            &model));
    check(xcmg_model_set_string(model, "plane", "stress"));
    check(xcmg_model_add_body(model, "pin", 210e3, 0.3, circle, &inside, &pin));
    check(xcmg_model_add_body(model, "plate", 70e3, 0.33, circle, &outside, &plate));
    check(xcmg_model_add_surface(model, plate, XCMG_SIDE_X_LOW, NULL, NULL, &left));
    check(xcmg_model_add_surface(model, plate, XCMG_SIDE_X_HIGH, NULL, NULL, &right));
    check(xcmg_model_add_surface(model, pin, XCMG_SIDE_EMBEDDED, NULL, NULL, &rim));
    check(xcmg_model_add_support(model, left, XCMG_COMPONENT_ALL, NULL, NULL, NULL));
    check(xcmg_model_add_traction(model, right, (double[]){60, 0}, NULL, NULL));
    check(xcmg_model_add_contact(model, rim, plate, -0.01, NULL, NULL, NULL));

    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy;
    xcmg_solver *solver;
    xcmg_results *results;
    check(xcmg_model_assemble(model, &problem, &hierarchy));
    const int64_t n = xcmg_problem_unknowns(problem), m = xcmg_problem_constraints(problem);
    double *x = calloc((size_t)(n + m), sizeof *x); /* the multipliers follow the unknowns */
    check(xcmg_solver_create(problem, hierarchy, &solver));
    check(xcmg_solver_solve(solver, x, x ? x + n : NULL));
    check(xcmg_results_create(model, x, x + n, &results));
    check(xcmg_results_get_contact(results, 0, &force, &peak, NULL));
    check(xcmg_results_write_vtu(results, "pin_in_hole.vtu"));
    printf("contact force %.0f N/mm, peak pressure %.1f MPa\n", force, peak);

    free(x);
    xcmg_results_destroy(results);
    xcmg_solver_destroy(solver);
    xcmg_hierarchy_destroy(hierarchy);
    xcmg_problem_destroy(problem);
    xcmg_model_destroy(model);
    return 0;
}
