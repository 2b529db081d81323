/* The model's surfaces, loads, supports and contacts, and the quantities that they carry. */
#include <inttypes.h>

#include "fem/model.h"

xcmg_status xcmg_quantity_refuse(const xcmg_quantity *quantity, const xcmg_grid *grid,
                                 const double *point, double value)
{
    return XCMG_FAIL(XCMG_INVALID_INPUT, "body \"%s\": the %s is %s at %s", quantity->body,
                     quantity->what, isnan(value) ? "NaN" : "infinite",
                     xcmg_describe_point(grid, point).text);
}

xcmg_status xcmg_quantity_evaluate(const xcmg_quantity *quantity, const xcmg_grid *grid,
                                   const double *point, double *value)
{
    value[0] = value[1] = value[2] = 0;
    if (quantity->scalar)
        value[0] = quantity->scalar(point, quantity->user);
    if (quantity->vector)
        quantity->vector(point, value, quantity->user);
    for (int axis = 0; axis < 3; axis++) {
        value[axis] = axis < grid->dimension ? value[axis] + quantity->constant[axis] : 0;
        if (!isfinite(value[axis]))
            return xcmg_quantity_refuse(quantity, grid, point, value[axis]);
    }
    return XCMG_OK;
}

xcmg_status xcmg_check_number(const char *kind, int64_t number, int32_t count)
{
    XCMG_REQUIRE(number >= 0 && number < count, "there is no %s %" PRId64 ": the model has %d",
                 kind, number, count);
    return XCMG_OK;
}

xcmg_status xcmg_model_add_surface(xcmg_model *model, int64_t body, xcmg_side side,
                                   xcmg_scalar_function where, void *user, int64_t *surface)
{
    XCMG_REQUIRE_GIVEN(model);
    XCMG_TRY(xcmg_check_number("body", body, model->bodies));
    const char *name = model->body[body].name;
    XCMG_REQUIRE(side == XCMG_SIDE_EMBEDDED ||
                     ((int)side >= 0 && (int)side < 2 * model->grid.dimension),
                 "body \"%s\": there is no side %d in %dD", name, (int)side, model->grid.dimension);
    XCMG_RESERVE(&model->pool, model->surface, model->surface_capacity, model->surfaces + 1);
    if (surface)
        *surface = model->surfaces;
    model->surface[model->surfaces++] = (xcmg_surface_input){
        (int32_t)body, side, {"function that selects a surface", name, {0}, where, NULL, user}};
    return XCMG_OK;
}

/* Starts a condition on a surface or, for a body force, on a body. */
static xcmg_status start(const xcmg_model *model, xcmg_condition_kind kind, int64_t place,
                         xcmg_quantity quantity, xcmg_condition *condition)
{
    const bool on_body = kind == XCMG_BODY_FORCE;
    XCMG_TRY(xcmg_check_number(on_body ? "body" : "surface", place,
                               on_body ? model->bodies : model->surfaces));
    const int32_t body = on_body ? (int32_t)place : model->surface[place].body;
    quantity.body = model->body[body].name;
    *condition = (xcmg_condition){.kind = kind,
                                  .body = body,
                                  .surface = on_body ? -1 : (int32_t)place,
                                  .other = -1,
                                  .quantity = quantity};
    return XCMG_OK;
}

/* Copies a constant of `count` elements, if there is one. */
static xcmg_status copy_constant(const xcmg_quantity *quantity, int count, const double *given,
                                 double *copy)
{
    for (int axis = 0; given && axis < count; axis++) {
        XCMG_REQUIRE(isfinite(given[axis]), "body \"%s\": the %s is %s", quantity->body,
                     quantity->what, isnan(given[axis]) ? "NaN" : "infinite");
        copy[axis] = given[axis];
    }
    return XCMG_OK;
}

static xcmg_status keep(xcmg_model *model, xcmg_condition *condition, int count,
                        const double *constant, int64_t *contact)
{
    XCMG_TRY(copy_constant(&condition->quantity, count, constant, condition->quantity.constant));
    XCMG_RESERVE(&model->pool, model->condition, model->condition_capacity, model->conditions + 1);
    model->condition[model->conditions++] = *condition;
    if (contact)
        *contact = model->contacts;
    model->contacts += condition->kind >= XCMG_BODY_CONTACT;
    return XCMG_OK;
}

static xcmg_quantity scalar(const char *what, xcmg_scalar_function function, void *user)
{
    return (xcmg_quantity){.what = what, .scalar = function, .user = user};
}

static xcmg_quantity vector(const char *what, xcmg_vector_function function, void *user)
{
    return (xcmg_quantity){.what = what, .vector = function, .user = user};
}

xcmg_status xcmg_model_add_body_force(xcmg_model *model, int64_t body, const double *constant,
                                      xcmg_vector_function function, void *user)
{
    XCMG_REQUIRE_GIVEN(model);
    xcmg_condition load;
    XCMG_TRY(start(model, XCMG_BODY_FORCE, body, vector("body force", function, user), &load));
    return keep(model, &load, model->grid.dimension, constant, NULL);
}

xcmg_status xcmg_model_add_traction(xcmg_model *model, int64_t surface, const double *constant,
                                    xcmg_vector_function function, void *user)
{
    XCMG_REQUIRE_GIVEN(model);
    xcmg_condition load;
    XCMG_TRY(start(model, XCMG_TRACTION, surface, vector("traction", function, user), &load));
    return keep(model, &load, model->grid.dimension, constant, NULL);
}

xcmg_status xcmg_model_add_pressure(xcmg_model *model, int64_t surface, double constant,
                                    xcmg_scalar_function function, void *user)
{
    XCMG_REQUIRE_GIVEN(model);
    xcmg_condition load;
    XCMG_TRY(start(model, XCMG_PRESSURE, surface, scalar("pressure", function, user), &load));
    return keep(model, &load, 1, &constant, NULL);
}

xcmg_status xcmg_model_add_support(xcmg_model *model, int64_t surface, int components,
                                   const double *constant, xcmg_vector_function function,
                                   void *user)
{
    XCMG_REQUIRE_GIVEN(model);
    xcmg_condition support;
    XCMG_TRY(start(model, XCMG_SUPPORT, surface, vector("prescribed displacement", function, user),
                   &support));
    const int all = model->grid.corners - 1;
    support.components = components == XCMG_COMPONENT_ALL ? all : components;
    XCMG_REQUIRE(support.components > 0 && support.components <= all,
                 "body \"%s\": %d is no set of components in %dD", support.quantity.body,
                 components, model->grid.dimension);
    return keep(model, &support, model->grid.dimension, constant, NULL);
}

xcmg_status xcmg_model_add_contact(xcmg_model *model, int64_t surface, int64_t other,
                                   double constant, xcmg_scalar_function function, void *user,
                                   int64_t *contact)
{
    XCMG_REQUIRE_GIVEN(model);
    xcmg_condition added;
    XCMG_TRY(start(model, XCMG_BODY_CONTACT, surface, scalar("gap", function, user), &added));
    XCMG_TRY(xcmg_check_number("body", other, model->bodies));
    XCMG_REQUIRE(other != added.body, "body \"%s\" cannot be in contact with itself",
                 added.quantity.body);
    XCMG_REQUIRE(
        model->surface[surface].side == XCMG_SIDE_EMBEDDED,
        "body \"%s\": contact with a body needs an embedded surface, not a face of the box",
        added.quantity.body);
    added.other = (int32_t)other;
    return keep(model, &added, 1, &constant, contact);
}

xcmg_status xcmg_model_add_plane(xcmg_model *model, int64_t surface, const double *point,
                                 const double *normal, int64_t *contact)
{
    XCMG_REQUIRE_GIVEN(model);
    XCMG_REQUIRE_GIVEN(point);
    XCMG_REQUIRE_GIVEN(normal);
    xcmg_condition added;
    XCMG_TRY(start(model, XCMG_PLANE_CONTACT, surface,
                   vector("plane's point or normal", NULL, NULL), &added));
    double unit[3] = {0};
    XCMG_TRY(copy_constant(&added.quantity, model->grid.dimension, point, added.point));
    XCMG_TRY(copy_constant(&added.quantity, model->grid.dimension, normal, unit));
    XCMG_REQUIRE(xcmg_normalise(unit) > 0, "body \"%s\": the plane's normal is zero",
                 added.quantity.body);
    return keep(model, &added, 3, unit, contact);
}

xcmg_status xcmg_model_add_obstacle(xcmg_model *model, int64_t surface,
                                    xcmg_scalar_function distance, void *user, int64_t *contact)
{
    XCMG_REQUIRE_GIVEN(model);
    XCMG_REQUIRE_GIVEN(distance);
    xcmg_condition added;
    XCMG_TRY(start(model, XCMG_OBSTACLE_CONTACT, surface,
                   scalar("obstacle's distance", distance, user), &added));
    return keep(model, &added, 0, NULL, contact);
}
