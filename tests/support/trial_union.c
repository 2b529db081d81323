#include "support/trial_union.h"

#include "support/random.h"
#include "support/scene.h"

/* A multiple of half a cell, that with a sliver added, or any number. */
static double random_length(uint64_t *seed, int style, int64_t cells, double low, double high)
{
    const double length = random_real(seed, low, high), halves = 2 * (double)cells;
    const double sliver =
        style == 1 ? pow(10, random_real(seed, -16, -3)) * (random_below(seed, 3) - 1) : 0;
    return style == 2 ? length : ceil(length * halves) / halves + sliver;
}

static shape random_shape(uint64_t *seed, const scene *made, int style, const shape *also)
{
    const int kind = random_below(seed, 5);
    shape form = {kind == 0  ? shape_plane
                  : kind % 2 ? shape_ball
                             : shape_brick,
                  made->dimension,
                  {0},
                  {0},
                  pow(10, random_real(seed, -8, 8)),
                  also};
    for (int axis = 0; axis < made->dimension; axis++) {
        form.centre[axis] = random_length(seed, style, made->cells[axis], 0.1, 0.9);
        form.size[axis] = random_length(seed, style, made->cells[axis], 0.12, 0.35);
        if (kind == 0 && axis != 1)
            form.size[axis] *= random_below(seed, 3) - 1;
    }
    return form;
}

/* Clamps the body at the top, where it is pushed down, and optionally at the bottom. */
static void push(scene *made, int64_t body, const shape *form, bool on_base)
{
    if (on_base && scene_reaches(made, form, XCMG_SIDE_Y_LOW))
        scene_hold(made, body, XCMG_SIDE_Y_LOW, XCMG_COMPONENT_ALL);
    if (scene_reaches(made, form, XCMG_SIDE_Y_HIGH))
        assert_ok(xcmg_model_add_support(made->model, scene_surface(made, body, XCMG_SIDE_Y_HIGH),
                                         XCMG_COMPONENT_ALL, (double[3]){0, -0.01}, NULL, NULL));
}

static trial judge(scene *made)
{
    xcmg_solver *solver;
    trial result = {XCMG_OK, XCMG_OK, 0, 0, 0};
    scene_assemble(made);
    assert_ok(xcmg_solver_create(made->problem, made->hierarchy, &solver));
    result.status = xcmg_solver_solve(solver, made->x, made->multipliers);
    (void)xcmg_solver_get_int(solver, "iterations", &result.iterations);
    (void)xcmg_solver_get_int(solver, "fallbacks", &result.fallbacks);
    xcmg_solver_destroy(solver);
    posed problem = posed_of(made->problem, NULL);
    result.residual = posed_residual(&problem, made->x, made->multipliers);
    posed_destroy(&problem);
    return result;
}

trial trial_union(uint64_t seed)
{
    const int dimension = random_below(&seed, 4) ? 2 : 3, style = random_below(&seed, 3);
    int64_t cells[3];
    for (int axis = 0; axis < 3; axis++)
        cells[axis] = 8 + random_below(&seed, dimension == 2 ? 40 : 3);
    scene made = scene_create_grid(dimension, cells);
    shape parts[3], inner = {0}, outer;
    do { /* until both the shape and its complement reach far enough */
        const int count = 1 + random_below(&seed, 3);
        for (int k = 0; k < count; k++)
            inner = parts[k] = random_shape(&seed, &made, style, k ? &parts[k - 1] : NULL);
        outer = shape_complement(inner);
    } while (!scene_reaches(&made, &outer, XCMG_SIDE_Y_HIGH));
    shape obstacle = {shape_ball, dimension, {0.5, -0.3, 0.5}, {random_real(&seed, 0.3, 0.33)},
                      -1,         NULL};
    const bool rigid = random_below(&seed, 4) == 0 && scene_reaches(&made, &outer, XCMG_SIDE_Y_LOW);
    push(&made, scene_body(&made, "outer", 1, &outer), &outer, !rigid);
    if (rigid)
        assert_ok(xcmg_model_add_obstacle(made.model, scene_surface(&made, 0, XCMG_SIDE_Y_LOW),
                                          shape_value, &obstacle, NULL));
    const double young = pow(10, random_real(&seed, -2, 2));
    push(&made, scene_nodal_body(&made, "inner", young, &inner), &inner, !rigid);
    const int64_t owner = random_below(&seed, 2);
    scene_touch(&made, owner, 1 - owner, 0);
    const trial result = judge(&made);
    scene_destroy(&made);
    return result;
}
