/* The algebraic hierarchy on fitted meshes: cycles by element and size, and the cost of solving
 * again. Prints Markdown. Usage: algebraic [the largest number of unknowns] */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "support/fitted.h"

enum {
    LOAD_STEPS = 20
};

static const char *const element_names[] = {"linear triangles", "quadratic triangles",
                                            "linear tetrahedra", "quadratic tetrahedra"};

static void check(xcmg_status status)
{
    if (status != XCMG_OK) {
        (void)fprintf(stderr, "%s: %s\n", xcmg_status_name(status), xcmg_last_error());
        exit(EXIT_FAILURE);
    }
}

typedef struct {
    xcmg_problem *problem;
    xcmg_solver *solver;
    double *x, *multipliers; /* one after the other */
    double *before;          /* both, at the step before */
    double *load;
    int64_t cycles; /* of all solves so far */
} host;

static fitted_problem generate(int element, double unknowns, bool two_bodies)
{
    const int dimension = 2 + element / 2;
    const int order = 1 + element % 2;
    const int cells = fitted_cells_for(dimension, order, unknowns / (1 + two_bodies));
    return fitted_create((fitted_spec){dimension, order, cells, two_bodies, false, 0});
}

static host open_host(const fitted_problem *fitted)
{
    const size_t n = (size_t)fitted->unknowns;
    const size_t both = n + (size_t)fitted->B.rows;
    host run = {.x = calloc(2 * both + n, sizeof(double))};
    if (!run.x)
        abort();
    run.multipliers = run.x + n;
    run.before = run.x + both;
    run.load = run.before + both;
    check(fitted_hand_over(fitted, &run.problem));
    check(xcmg_solver_create(run.problem, NULL, &run.solver));
    return run;
}

static void close_host(host *run)
{
    xcmg_solver_destroy(run->solver);
    xcmg_problem_destroy(run->problem);
    free(run->x);
}

/* Solves with this share of the full load, and returns the cycles. */
static int solve(host *run, const fitted_problem *fitted, double share, bool warm)
{
    for (int32_t i = 0; i < fitted->unknowns; i++)
        run->load[i] = share * fitted->b[i];
    int64_t cycles = 0;
    check(xcmg_problem_set_rhs(run->problem, run->load));
    check(xcmg_solver_set_int(run->solver, "warm_start", warm));
    check(xcmg_solver_solve(run->solver, run->x, run->multipliers));
    check(xcmg_solver_get_int(run->solver, "iterations", &cycles));
    run->cycles += cycles;
    return (int)cycles;
}

/* `before` is the count at a tenth of the size, or 0. Returns this count. */
static int print_cycles(int element, double unknowns, bool two_bodies, int before)
{
    fitted_problem fitted = generate(element, unknowns, two_bodies);
    const double start = xcmg_clock();
    host run = open_host(&fitted);
    const int cycles = solve(&run, &fitted, 1, false);
    const double seconds = xcmg_clock() - start;
    char growth[16] = "";
    if (before > 0)
        (void)snprintf(growth, sizeof growth, "%.2f", (double)cycles / before);
    printf("| %s | %d | %d | %d | %s | %.2f | %d |\n", element_names[element], 1 + two_bodies,
           fitted.unknowns, cycles, growth, seconds, solve(&run, &fitted, 1, true));
    (void)fflush(stdout);
    close_host(&run);
    fitted_destroy(&fitted);
    return cycles;
}

/* Moves x and the multipliers on by their last change, as a host code's predictor does. */
static void extrapolate(host *run, const fitted_problem *fitted)
{
    for (int32_t i = 0; i < fitted->unknowns + fitted->B.rows; i++) {
        const double next = 2 * run->x[i] - run->before[i];
        run->before[i] = run->x[i];
        run->x[i] = next;
    }
}

/* Prints the cost of all steps on one solver, each started from the one before. */
static void print_warm_steps(const fitted_problem *fitted, bool predicted, double cold_seconds)
{
    const double start = xcmg_clock();
    host run = open_host(fitted);
    for (int step = 1; step <= LOAD_STEPS; step++) {
        if (predicted)
            extrapolate(&run, fitted);
        (void)solve(&run, fitted, (double)step / LOAD_STEPS, step > 1);
    }
    printf(" %d | %.2f |", (int)run.cycles, (xcmg_clock() - start) / cold_seconds);
    close_host(&run);
}

/* A cold solve starts from the arrays, with a new solver. */
static void print_load_steps(int element, double unknowns)
{
    fitted_problem fitted = generate(element, unknowns, false);
    int cycles = 0;
    const double start = xcmg_clock();
    for (int step = 1; step <= LOAD_STEPS; step++) {
        host run = open_host(&fitted);
        cycles += solve(&run, &fitted, (double)step / LOAD_STEPS, false);
        close_host(&run);
    }
    const double seconds = xcmg_clock() - start;
    printf("| %s | %d | %d | %.2f |", element_names[element], fitted.unknowns, cycles, seconds);
    print_warm_steps(&fitted, false, seconds);
    print_warm_steps(&fitted, true, seconds);
    puts("");
    fitted_destroy(&fitted);
}

int main(int argc, char **argv)
{
    const double largest = argc > 1 ? strtod(argv[1], NULL) : 1e6;
    if (!(largest >= 1e4 && largest <= 1e7)) {
        (void)fputs("usage: algebraic [the largest number of unknowns, 1e4 to 1e7]\n", stderr);
        return EXIT_FAILURE;
    }
    puts("| Elements | Bodies | Unknowns | Cycles | Growth | Seconds | Cycles from the solution |");
    puts("|---|--:|--:|--:|--:|--:|--:|");
    for (int element = 0; element < 4; element++) {
        int cycles = 0;
        for (int divisor = 100; divisor >= 1; divisor /= 10)
            if (largest / divisor >= 1e4)
                cycles = print_cycles(element, largest / divisor, false, cycles);
        (void)print_cycles(element, largest / 10, true, 0);
    }
    puts("\n| Elements | Unknowns | 20 cold solves: cycles | Seconds | 20 load steps: cycles | "
         "Share of the time | With a linear predictor: cycles | Share of the time |");
    puts("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (int element = 0; element < 4; element++)
        print_load_steps(element, largest / 20);
    return EXIT_SUCCESS;
}
