/* A rigid plate squeezes a neo-Hookean block. Each Newton step is a contact problem with a new
 * tangent on the same pattern, so the solver keeps its hierarchy.
 * cc neo_hookean.c $(pkg-config --cflags --libs xcmg) */
#include "tetrahedra.h"

enum {
    MAX_NEWTON_STEPS = 12
};

static const double squeeze = 0.15;

/* With K the tangent and f the internal force at u, the next displacement v minimises
 * v'Kv / 2 - (Ku - f)'v. Solving for v itself, and not for the increment, makes u and the contact
 * forces a good start, and keeps the tolerance relative to the whole displacement. */
static void linearise(body *cube, xcmg_problem *problem)
{
    static double rhs[UNKNOWNS];
    xcmg_matrix *tangent = assemble(cube);
    check(xcmg_matrix_multiply(tangent, cube->displacement, rhs));
    for (int i = 0; i < UNKNOWNS; i++)
        rhs[i] -= cube->force[i];
    check(xcmg_problem_set_matrix(problem, tangent));
    check(xcmg_problem_set_rhs(problem, rhs));
    xcmg_matrix_destroy(tangent);
}

/* Returns the largest change of the displacement. */
static double newton_step(body *cube, xcmg_solver *solver, double *contact)
{
    static double before[UNKNOWNS];
    memcpy(before, cube->displacement, sizeof before);
    check(xcmg_solver_solve(solver, cube->displacement, contact));
    double change = 0;
    for (int i = 0; i < UNKNOWNS; i++)
        if (fabs(cube->displacement[i] - before[i]) > change)
            change = fabs(cube->displacement[i] - before[i]);
    return change;
}

/* Without friction the stretch is uniform. The cross-section grows until the sides are free of
 * stress: mu (area - 1) + lambda J (J - 1) = 0, with J = area * height. */
static double exact_force(double height)
{
    double area = 1;
    for (int step = 0; step < 20; step++) {
        const double J = area * height;
        area -= (mu * (area - 1) + lambda * J * (J - 1)) / (mu + lambda * height * (2 * J - 1));
    }
    return mu * (area - height * height) / height;
}

int main(void)
{
    static body cube;
    static double gap[TOP_NODES], contact[TOP_NODES];
    make_cube(&cube);
    for (int k = 0; k < TOP_NODES; k++)
        gap[k] = -squeeze;
    xcmg_problem *problem = make_problem(&cube);
    xcmg_solver *solver = NULL;
    check(xcmg_problem_set_bounds(problem, NULL, gap));
    check(xcmg_solver_create(problem, NULL, &solver));
    check(xcmg_solver_set_int(solver, "warm_start", 1));

    printf("Newton step    change  cycles\n");
    double change = 1;
    for (int step = 1; step <= MAX_NEWTON_STEPS && change > 1e-8; step++) {
        linearise(&cube, problem);
        change = newton_step(&cube, solver, contact);
        printf("%11d  %8.1e  %6d\n", step, change, (int)cycles_of(solver));
    }
    xcmg_solver_destroy(solver);
    xcmg_problem_destroy(problem);

    double force = 0;
    for (int k = 0; k < TOP_NODES; k++)
        force += contact[k];
    const double exact = exact_force(1 - squeeze);
    printf("The plate pushes with %.8f; in theory, %.8f.\n", force, exact);
    return change <= 1e-8 && fabs(force - exact) < 1e-6 * exact ? EXIT_SUCCESS : EXIT_FAILURE;
}
