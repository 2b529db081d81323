/* Random models: a lobed body that is pressed on a plane, lies in a groove, or sits in a block. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "support/random.h"
#include "support/trials.h"

typedef struct {
    int dimension;
    double centre[3], stretch[3], radius, lobes, depth, phase, scale;
} shape;

static double inside(const double *point, void *user)
{
    const shape *body = user;
    double offset[3] = {0}, squared = 0;
    for (int k = 0; k < body->dimension; k++) {
        offset[k] = (point[k] - body->centre[k]) / body->stretch[k];
        squared += offset[k] * offset[k];
    }
    const double wave = body->depth * sin(body->phase + body->lobes * atan2(offset[1], offset[0]));
    const double equator = squared > 0 ? 1 - offset[2] * offset[2] / squared : 0;
    return body->scale * (body->radius * (1 + wave * equator) - sqrt(squared));
}

static double outside(const double *point, void *user)
{
    return -inside(point, user);
}

/* Some shapes are round and centred, so that they pass through nodes and can spin. */
static shape random_shape(uint64_t *seed, int dimension)
{
    const bool regular = random_below(seed, 4) == 0;
    shape body = {.dimension = dimension, .lobes = 2 + random_below(seed, 4)};
    body.radius = regular ? 0.25 : random_real(seed, 0.2, 0.3);
    body.depth = regular || random_below(seed, 2) ? 0 : random_real(seed, 0, 0.15);
    body.phase = random_real(seed, 0, 6);
    body.scale = pow(10, random_real(seed, -8, 8));
    for (int k = 0; k < 3; k++) {
        body.centre[k] = regular ? 0.5 : random_real(seed, 0.47, 0.53);
        body.stretch[k] = regular ? 1 : random_real(seed, 0.85, 1.15);
    }
    return body;
}

static xcmg_status add_rim(xcmg_model *model, shape *body, uint64_t *seed, int64_t *rim)
{
    const double young = pow(10, random_real(seed, -1, 3));
    XCMG_TRY(
        xcmg_model_add_body(model, NULL, young, random_real(seed, 0, 0.45), inside, body, NULL));
    return xcmg_model_add_surface(model, 0, XCMG_SIDE_EMBEDDED, NULL, NULL, rim);
}

static xcmg_status clamp(xcmg_model *model, int64_t body, int side)
{
    int64_t surface = 0;
    XCMG_TRY(xcmg_model_add_surface(model, body, (xcmg_side)side, NULL, NULL, &surface));
    return xcmg_model_add_support(model, surface, XCMG_COMPONENT_ALL, NULL, NULL, NULL);
}

static xcmg_status build_pressed(xcmg_model *model, shape *body, uint64_t *seed)
{
    const int up = body->dimension - 1;
    double point[3] = {0.5, 0.5, 0.5}, normal[3] = {random_real(seed, -0.3, 0.3), 0, 0};
    int64_t rim = 0;
    body->centre[up] += 0.5;
    body->radius *= 1.4;
    point[up] = body->centre[up] - body->radius * body->stretch[up] * random_real(seed, 0.85, 1);
    normal[up] = 1;
    XCMG_TRY(add_rim(model, body, seed, &rim));
    XCMG_TRY(clamp(model, 0, 2 * up + 1));
    return xcmg_model_add_plane(model, rim, point, normal, NULL);
}

/* The body falls into the corner between planes, one or two for each axis. */
static xcmg_status build_groove(xcmg_model *model, shape *body, uint64_t *seed)
{
    double weight[3] = {0};
    int64_t rim = 0;
    XCMG_TRY(add_rim(model, body, seed, &rim));
    for (int plane = 0; plane < 2 * body->dimension; plane++) {
        const int axis = plane / 2;
        const double sign = plane % 2 ? -1 : 1, reach = body->radius * body->stretch[axis];
        double point[3] = {0}, normal[3] = {0};
        point[axis] = body->centre[axis] - sign * reach * random_real(seed, 1, 1.05);
        normal[axis] = sign;
        weight[axis] = -random_real(seed, 0.01, 0.1);
        if (plane % 2 == 0 || random_below(seed, 2))
            XCMG_TRY(xcmg_model_add_plane(model, rim, point, normal, NULL));
    }
    return xcmg_model_add_body_force(model, 0, weight, NULL, NULL);
}

static xcmg_status build_inclusion(xcmg_model *model, shape *body, uint64_t *seed)
{
    const int up = body->dimension - 1;
    int64_t rim = 0, top = 0;
    XCMG_TRY(add_rim(model, body, seed, &rim));
    XCMG_TRY(xcmg_model_add_body(model, NULL, 10, 0.3, outside, body, NULL));
    XCMG_TRY(clamp(model, 1, 2 * up));
    XCMG_TRY(xcmg_model_add_surface(model, 1, (xcmg_side)(2 * up + 1), NULL, NULL, &top));
    XCMG_TRY(xcmg_model_add_pressure(model, top, random_real(seed, -0.2, 0.5), NULL, NULL));
    const double gap = random_below(seed, 2) ? 0 : random_real(seed, -0.005, 0.005);
    return xcmg_model_add_contact(model, rim, 1, gap, NULL, NULL, NULL);
}

static xcmg_status assemble(uint64_t *seed, xcmg_problem **problem, xcmg_hierarchy **hierarchy)
{
    static xcmg_status (*const builders[])(xcmg_model *, shape *, uint64_t *) = {
        build_pressed, build_groove, build_inclusion};
    const int dimension = random_below(seed, 8) ? 2 : 3;
    shape body = random_shape(seed, dimension);
    int64_t cells[3];
    for (int k = 0; k < 3; k++)
        cells[k] = dimension == 2 ? 24 + random_below(seed, 60) : 9 + random_below(seed, 6);
    xcmg_model *model = NULL;
    XCMG_TRY(xcmg_model_create(dimension, cells, (double[]){0, 0, 0}, (double[]){1, 1, 1}, &model));
    xcmg_status status = builders[random_below(seed, 3)](model, &body, seed);
    if (status == XCMG_OK)
        status = xcmg_model_assemble(model, problem, hierarchy);
    xcmg_model_destroy(model);
    return status;
}

trial trial_geometry(uint64_t seed)
{
    xcmg_problem *handle = NULL;
    xcmg_hierarchy *hierarchy = NULL;
    const xcmg_status status = assemble(&seed, &handle, &hierarchy);
    if (status != XCMG_OK)
        return (trial){.expected = XCMG_OK, .status = status};
    posed problem = posed_of(handle, hierarchy);
    xcmg_problem_destroy(handle);
    xcmg_hierarchy_destroy(hierarchy);
    const char *const options[] = {"band_limit", random_below(&seed, 2) ? "400" : "0", NULL};
    return trial_judge(&problem, options, XCMG_OK, NAN, 1);
}
