/* Load stepping: a rigid ball is pressed into an elastic block, of which a quarter is meshed. Only
 * the bounds change, so the set-up is done once, and each step starts from the one before.
 * cc load_steps.c $(pkg-config --cflags --libs xcmg) */
#include "tetrahedra.h"

enum {
    STEPS = 10
};

static const double radius = 1, final_depth = 0.04;

static void set_gaps(const body *cube, double depth, double *gap)
{
    for (int k = 0; k < TOP_NODES; k++) {
        const double *x = cube->position + 3 * (FIRST_TOP_NODE + k);
        gap[k] = (x[0] * x[0] + x[1] * x[1]) / (2 * radius) - depth;
    }
}

/* The host's own check: the forces balance, and the ball neither enters nor pulls nor acts at a
 * distance. Forces are measured against the total, and lengths against the depth. */
static bool is_solution(const body *cube, const double *u, const double *gap, const double *contact,
                        double total, double depth)
{
    static double imbalance[UNKNOWNS];
    memset(imbalance, 0, sizeof imbalance);
    for (int k = 0; k < cube->triplets; k++)
        imbalance[cube->row[k]] += cube->value[k] * u[cube->column[k]];
    bool good = true;
    for (int k = 0; k < TOP_NODES; k++) {
        const int height = 3 * (FIRST_TOP_NODE + k) + 2;
        const double clearance = (gap[k] - u[height]) / depth;
        good =
            good && clearance > -1e-7 && contact[k] >= 0 && contact[k] * clearance < 1e-7 * total;
        imbalance[height] += contact[k];
    }
    for (int i = 0; i < UNKNOWNS; i++)
        good = good && fabs(imbalance[i]) < 1e-7 * total;
    return good;
}

int main(void)
{
    static body cube;
    static double u[UNKNOWNS], gap[TOP_NODES], contact[TOP_NODES];
    make_cube(&cube);
    xcmg_problem *problem = make_problem(&cube);
    xcmg_solver *solver = NULL;
    check(xcmg_solver_create(problem, NULL, &solver));
    check(xcmg_solver_set_int(solver, "warm_start", 1));

    bool good = true;
    printf(" depth     force  nodes in contact  cycles\n");
    for (int step = 1; step <= STEPS && good; step++) {
        const double depth = final_depth * step / STEPS;
        set_gaps(&cube, depth, gap);
        check(xcmg_problem_set_bounds(problem, NULL, gap));
        check(xcmg_solver_solve(solver, u, contact));
        double total = 0;
        int touching = 0;
        for (int k = 0; k < TOP_NODES; k++)
            total += contact[k], touching += contact[k] > 0;
        printf("%6.3f  %8.6f  %16d  %6d\n", depth, 4 * total, touching, (int)cycles_of(solver));
        good = is_solution(&cube, u, gap, contact, total, depth);
    }
    xcmg_solver_destroy(solver);
    xcmg_problem_destroy(problem);
    puts(good ? "Every step is in equilibrium." : "The last step is not in equilibrium.");
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
