#include "support/scene.h"

double shape_value(const double *point, void *user)
{
    const shape *whole = user;
    const double scale = whole->scale;
    double value = -INFINITY;
    for (const shape *part = whole; part; part = part->also) {
        double offset[3] = {0};
        for (int axis = 0; axis < part->dimension; axis++)
            offset[axis] = point[axis] - part->centre[axis];
        value = fmax(value, part->formula(part, offset));
    }
    return scale * value;
}

double shape_plane(const shape *self, const double *offset)
{
    return -(self->size[0] * offset[0] + self->size[1] * offset[1] + self->size[2] * offset[2]);
}

double shape_ball(const shape *self, const double *offset)
{
    return self->size[0] - hypot(hypot(offset[0], offset[1]), offset[2]);
}

double shape_brick(const shape *self, const double *offset)
{
    double value = INFINITY;
    for (int axis = 0; axis < self->dimension; axis++)
        value = fmin(value, self->size[axis] - fabs(offset[axis]));
    return value;
}

shape shape_complement(shape original)
{
    original.scale = -original.scale;
    return original;
}

scene scene_create_grid(int dimension, const int64_t *cells)
{
    static const double low[3] = {0}, high[3] = {1, 1, 1};
    scene made = {.dimension = dimension};
    memcpy(made.cells, cells, (size_t)dimension * sizeof *cells);
    assert_ok(xcmg_model_create(dimension, cells, low, high, &made.model));
    assert_ok(xcmg_model_set_int(made.model, "threads", 1));
    return made;
}

scene scene_create(int dimension, int64_t cells)
{
    return scene_create_grid(dimension, (const int64_t[3]){cells, cells, cells});
}

void scene_destroy(scene *made)
{
    xcmg_model_destroy(made->model);
    xcmg_problem_destroy(made->problem);
    xcmg_hierarchy_destroy(made->hierarchy);
    xcmg_results_destroy(made->results);
    free(made->x);
    free(made->multipliers);
}

int64_t scene_body(scene *made, const char *name, double young, const shape *form)
{
    int64_t body;
    assert_ok(xcmg_model_add_body(made->model, name, young, 0.3, form ? shape_value : NULL,
                                  (void *)form, &body));
    return body;
}

static int64_t grid_nodes(const scene *made)
{
    return (made->cells[0] + 1) * (made->cells[1] + 1) * (made->cells[2] + 1);
}

static void grid_point(const scene *made, int64_t node, double *point)
{
    for (int axis = 0; axis < made->dimension; node /= made->cells[axis++] + 1)
        point[axis] = (double)(node % (made->cells[axis] + 1)) / (double)made->cells[axis];
}

int64_t scene_nodal_body(scene *made, const char *name, double young, const shape *form)
{
    const int64_t count = grid_nodes(made);
    double *values = calloc((size_t)count, sizeof *values), point[3] = {0};
    assert_that(values, "out of memory");
    for (int64_t node = 0; node < count; node++) {
        grid_point(made, node, point);
        values[node] = shape_value(point, (void *)form);
    }
    int64_t body;
    assert_ok(xcmg_model_add_nodal_body(made->model, name, young, 0.3, count, values, &body));
    free(values);
    return body;
}

int64_t scene_surface(scene *made, int64_t body, int side)
{
    int64_t surface;
    assert_ok(xcmg_model_add_surface(made->model, body, (xcmg_side)side, NULL, NULL, &surface));
    return surface;
}

void scene_hold(scene *made, int64_t body, int side, int components)
{
    const int64_t surface = scene_surface(made, body, side);
    assert_ok(xcmg_model_add_support(made->model, surface, components, NULL, NULL, NULL));
}

void scene_press(scene *made, int64_t body, int side, double pressure)
{
    const int64_t surface = scene_surface(made, body, side);
    assert_ok(xcmg_model_add_pressure(made->model, surface, pressure, NULL, NULL));
}

void scene_touch(scene *made, int64_t body, int64_t other, double gap)
{
    const int64_t surface = scene_surface(made, body, XCMG_SIDE_EMBEDDED);
    assert_ok(xcmg_model_add_contact(made->model, surface, other, gap, NULL, NULL, NULL));
}

bool scene_reaches(const scene *made, const shape *form, int side)
{
    for (int64_t node = 0; node < grid_nodes(made); node++) {
        double point[3] = {0};
        grid_point(made, node, point);
        if (point[side / 2] == side % 2 &&
            shape_value(point, (void *)form) > 1e-10 * fabs(form->scale))
            return true;
    }
    return false;
}

void scene_squeeze(scene *made, int64_t body, const shape *form, double pressure)
{
    for (int axis = 0; axis < made->dimension; axis++) {
        if (scene_reaches(made, form, 2 * axis))
            scene_hold(made, body, 2 * axis, 1 << axis);
        if (scene_reaches(made, form, 2 * axis + 1))
            scene_press(made, body, 2 * axis + 1, pressure);
    }
}

int scene_bottom(const scene *made)
{
    return 2 * made->dimension - 2;
}

int scene_top(const scene *made)
{
    return 2 * made->dimension - 1;
}

void scene_assemble(scene *made)
{
    assert_ok(xcmg_model_assemble(made->model, &made->problem, &made->hierarchy));
    made->x = calloc((size_t)xcmg_problem_unknowns(made->problem), sizeof(double));
    made->multipliers = calloc((size_t)xcmg_problem_constraints(made->problem) + 1, sizeof(double));
    assert_that(made->x && made->multipliers, "out of memory");
}

void scene_solve(scene *made)
{
    xcmg_solver *solver;
    if (!made->problem)
        scene_assemble(made);
    assert_ok(xcmg_solver_create(made->problem, made->hierarchy, &solver));
    assert_ok(xcmg_solver_set_int(solver, "threads", 1));
    assert_ok(xcmg_solver_solve(solver, made->x, made->multipliers));
    assert_ok(xcmg_solver_get_int(solver, "iterations", &made->iterations));
    assert_ok(xcmg_solver_get_real(solver, "objective", &made->objective));
    xcmg_solver_destroy(solver);
    assert_ok(xcmg_results_create(made->model, made->x, made->multipliers, &made->results));
}

int64_t scene_statistic(const scene *made, const char *name)
{
    int64_t value;
    assert_ok(xcmg_model_get_int(made->model, name, &value));
    return value;
}

/* Destroys the mesh. */
static double field_error(xcmg_mesh *mesh, xcmg_field field, int components, const double *value)
{
    const double *found = xcmg_mesh_field(mesh, field);
    double error = 0;
    assert_that(xcmg_mesh_points(mesh) > 0, "the mesh is empty");
    for (int64_t k = 0; k < components * xcmg_mesh_points(mesh); k++) {
        assert_that(isfinite(found[k]), "a value is not finite");
        error = fmax(error, fabs(found[k] - value[k % components]));
    }
    xcmg_mesh_destroy(mesh);
    return error;
}

double scene_stress_error(const scene *made, int64_t body, const double *stress)
{
    xcmg_mesh *mesh;
    assert_ok(xcmg_results_mesh_body(made->results, body, &mesh));
    return field_error(mesh, XCMG_FIELD_STRESS, 6, stress);
}

double scene_contact_error(const scene *made, int64_t contact, xcmg_field field, double value)
{
    xcmg_mesh *mesh;
    assert_ok(xcmg_results_mesh_contact(made->results, contact, &mesh));
    return field_error(mesh, field, 1, &value);
}

/* Volumes and plane areas are signed, so a cell that is inside out counts against the total. */
double mesh_cell_measure(const xcmg_mesh *mesh, int dimension, int64_t cell, double *centroid)
{
    const int64_t *start = xcmg_mesh_cell_start(mesh) + cell, count = start[1] - start[0];
    const int64_t *point = xcmg_mesh_cell_points(mesh) + start[0];
    const double *position = xcmg_mesh_coordinates(mesh);
    double e[8][3] = {{0}};
    for (int axis = 0; axis < dimension; axis++) {
        centroid[axis] = 0;
        for (int64_t k = 0; k < count; k++) {
            e[k][axis] =
                position[dimension * point[k] + axis] - position[dimension * point[0] + axis];
            centroid[axis] += position[dimension * point[k] + axis] / (double)count;
        }
    }
    if (count == 1 << dimension)
        return e[1][0] * e[3][1] * (dimension == 3 ? e[4][2] : 1);
    if (count == 2)
        return hypot(e[1][0], e[1][1]);
    double normal[3];
    for (int k = 0; k < 3; k++)
        normal[k] = e[1][(k + 1) % 3] * e[2][(k + 2) % 3] - e[1][(k + 2) % 3] * e[2][(k + 1) % 3];
    if (count == 4)
        return (normal[0] * e[3][0] + normal[1] * e[3][1] + normal[2] * e[3][2]) / 6;
    return (dimension == 2 ? normal[2] : hypot(hypot(normal[0], normal[1]), normal[2])) / 2;
}

double mesh_measure(const xcmg_mesh *mesh, int dimension)
{
    double sum = 0, centroid[3];
    for (int64_t cell = 0; cell < xcmg_mesh_cells(mesh); cell++)
        sum += mesh_cell_measure(mesh, dimension, cell, centroid);
    return sum;
}
