/* Table 1: the errors of each level against the finest, integrated on the finest level's mesh.
 *
 *   H1: |e|^2 + |grad e|^2    energy: stress(e) : strain(e)    contact: h (error in the pressure)^2
 */
#include <math.h>
#include <stdio.h>

#include "paper/experiment.h"
#include "paper/studies.h"

enum {
    H1,
    ENERGY,
    CONTACT,
    NORMS
};

enum {
    BATCH = 1024
};

static const double published[2][FINEST_LEVEL][NORMS] = {{{1.28662e-3, 6.38102e-3, 3.38268e-3},
                                                          {6.51964e-4, 3.24611e-3, 1.20316e-3},
                                                          {3.29916e-4, 1.64475e-3, 4.98003e-4},
                                                          {1.64492e-4, 8.20526e-4, 2.06753e-4},
                                                          {7.37150e-5, 3.68012e-4, 7.20550e-5}},
                                                         {{7.94344e-3, 4.11494e-2, 3.85899e-2},
                                                          {4.12698e-3, 2.14838e-2, 1.34525e-2},
                                                          {2.08019e-3, 1.09024e-2, 4.34291e-3},
                                                          {1.02215e-3, 5.36743e-3, 1.46408e-3},
                                                          {4.57430e-4, 2.40582e-3, 3.86884e-4}}};

/* Lame's constants for E = 10 and nu = 0.3. */
static const double lambda = 10 * 0.3 / (1.3 * 0.4), mu = 10 / 2.6;

typedef struct {
    int finest;
    xcmg_results *results[FINEST_LEVEL + 1];
    double spacing[FINEST_LEVEL + 1];
    double squares[FINEST_LEVEL][NORMS];
    int count; /* of the quadrature points that wait to be evaluated */
    double point[2 * BATCH], weight[BATCH];
} comparison;

static void add_point(comparison *state, const double *origin, const double *a, double s,
                      const double *b, double t, double weight)
{
    for (int d = 0; d < 2; d++)
        state->point[2 * state->count + d] =
            origin[d] + s * (a[d] - origin[d]) + t * (b[d] - origin[d]);
    state->weight[state->count++] = weight;
}

/* Rules that are exact for quadratics on a segment, a triangle or a rectangle. */
static void add_cell(comparison *state, const double *position, const int64_t *corner,
                     int64_t corners)
{
    const double gauss[2] = {0.5 - 0.5 / sqrt(3), 0.5 + 0.5 / sqrt(3)};
    const double *o = position + 2 * corner[0], *a = position + 2 * corner[1];
    const double *b = position + 2 * corner[corners - 1];
    const double span = fabs((a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]));
    for (int k = 0; k < corners; k++) {
        if (corners == 2)
            add_point(state, o, a, gauss[k], b, 0, hypot(a[0] - o[0], a[1] - o[1]) / 2);
        else if (corners == 3)
            add_point(state, o, a, (k == 1 ? 4 : 1) / 6.0, b, (k == 2 ? 4 : 1) / 6.0, span / 6);
        else
            add_point(state, o, a, gauss[k % 2], b, gauss[k / 2], span / 4);
    }
}

typedef struct {
    double u[2 * BATCH], gradient[4 * BATCH];
} body_values;

static void evaluate_body(const comparison *state, int level, body_values *values)
{
    require(xcmg_results_evaluate_body(state->results[level], 0, XCMG_FIELD_DISPLACEMENT,
                                       state->count, state->point, values->u));
    require(xcmg_results_evaluate_body(state->results[level], 0, XCMG_FIELD_GRADIENT, state->count,
                                       state->point, values->gradient));
}

static void compare_bodies(comparison *state)
{
    body_values fine, coarse;
    evaluate_body(state, state->finest, &fine);
    for (int level = 0; level < state->finest; level++) {
        evaluate_body(state, level, &coarse);
        for (int k = 0; k < state->count; k++) {
            double e[2], g[4];
            for (int c = 0; c < 2; c++)
                e[c] = fine.u[2 * k + c] - coarse.u[2 * k + c];
            for (int c = 0; c < 4; c++)
                g[c] = fine.gradient[4 * k + c] - coarse.gradient[4 * k + c];
            const double trace = g[0] + g[3], shear = g[1] + g[2];
            state->squares[level][H1] += state->weight[k] * (dot(2, e, e) + dot(4, g, g));
            state->squares[level][ENERGY] +=
                state->weight[k] *
                (lambda * trace * trace + mu * (2 * g[0] * g[0] + 2 * g[3] * g[3] + shear * shear));
        }
    }
}

static void compare_pressures(comparison *state)
{
    double fine[BATCH], coarse[BATCH];
    require(xcmg_results_evaluate_contact(state->results[state->finest], 0, XCMG_FIELD_PRESSURE,
                                          state->count, state->point, fine));
    for (int level = 0; level < state->finest; level++) {
        require(xcmg_results_evaluate_contact(state->results[level], 0, XCMG_FIELD_PRESSURE,
                                              state->count, state->point, coarse));
        for (int k = 0; k < state->count; k++)
            state->squares[level][CONTACT] +=
                state->spacing[level] * state->weight[k] * pow(fine[k] - coarse[k], 2);
    }
}

/* Destroys the mesh. */
static void integrate(comparison *state, xcmg_mesh *mesh, void (*compare)(comparison *))
{
    const int64_t cells = xcmg_mesh_cells(mesh), *start = xcmg_mesh_cell_start(mesh);
    for (int64_t cell = 0; cell < cells; cell++) {
        add_cell(state, xcmg_mesh_coordinates(mesh), xcmg_mesh_cell_points(mesh) + start[cell],
                 start[cell + 1] - start[cell]);
        if (state->count + 4 > BATCH || cell + 1 == cells) {
            compare(state);
            state->count = 0;
        }
    }
    xcmg_mesh_destroy(mesh);
}

static void measure(int index, comparison *state)
{
    for (int level = 0; level <= state->finest; level++) {
        experiment trial = experiment_create(index, level);
        experiment_solve(&trial, "multigrid", "auto");
        state->results[level] = experiment_results(&trial);
        state->spacing[level] =
            (trial.built.high[0] - trial.built.low[0]) / (double)trial.built.cells[0];
        experiment_destroy(&trial);
    }
    xcmg_mesh *mesh;
    require(xcmg_results_mesh_body(state->results[state->finest], 0, &mesh));
    integrate(state, mesh, compare_bodies);
    require(xcmg_results_mesh_contact(state->results[state->finest], 0, &mesh));
    integrate(state, mesh, compare_pressures);
    for (int level = 0; level <= state->finest; level++)
        xcmg_results_destroy(state->results[level]);
}

/* The mean order of convergence from one level to a finer one, and the paper's. */
static void print_order(int index, const comparison *state, int norm, int from, int to)
{
    printf(" %.2f (%.2f) |",
           log2(state->squares[from][norm] / state->squares[to][norm]) / 2 / (to - from),
           log2(published[index][from][norm] / published[index][to][norm]) / (to - from));
}

static void print_rows(int index, const comparison *state)
{
    for (int level = 0; level < state->finest; level++) {
        printf("| %s | %d |", example_at(index)->label, level);
        for (int norm = 0; norm < NORMS; norm++) {
            printf(" %.2e (%.2e) |", sqrt(state->squares[level][norm]),
                   published[index][level][norm]);
            if (level > 0)
                print_order(index, state, norm, level - 1, level);
            else
                printf(" |");
        }
        printf("\n");
    }
    if (state->finest < 2)
        return;
    printf("| %s | overall |", example_at(index)->label);
    for (int norm = 0; norm < NORMS; norm++) {
        printf(" |");
        print_order(index, state, norm, 0, state->finest - 1);
    }
    printf("\n");
}

void study_errors(const study_plan *plan)
{
    begin_block("table-1");
    printf("Errors against level %d. The paper's, in brackets, are against level 5.\n\n"
           "| Example | Level | H1 | Order | Energy | Order | Contact stress | Order |\n"
           "|---|---|---|---|---|---|---|---|\n",
           plan->levels);
    for (int index = DISC; index <= WAVY; index++) {
        (void)fprintf(stderr, "errors: %s\n", example_at(index)->label);
        comparison state = {.finest = plan->levels};
        measure(index, &state);
        print_rows(index, &state);
    }
    end_block();
}
