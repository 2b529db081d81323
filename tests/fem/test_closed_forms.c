/* Solutions that are known in closed form, and the orders of convergence. */
#include "cli/catalogue.h"
#include "support/scene.h"

static scene solve_example(const char *name, int level, catalogue_example *example)
{
    assert_ok(catalogue_create(name, level, 0, NULL, example));
    scene made = {.dimension = example->dimension, .model = example->model};
    scene_solve(&made);
    return made;
}

static double pressure_at(const scene *made, const double *point)
{
    double pressure;
    assert_ok(
        xcmg_results_evaluate_contact(made->results, 0, XCMG_FIELD_PRESSURE, 1, point, &pressure));
    return pressure;
}

static void hertz_cylinder(void **state)
{
    (void)state;
    catalogue_example example;
    scene made = solve_example("signorini-disc", 2, &example);
    double force, peak;
    assert_ok(xcmg_results_get_contact(made.results, 0, &force, &peak, NULL));
    const double modulus = 10 / 0.91, radius = 0.9;
    const double half_width = sqrt(4 * force * radius / (M_PI * modulus));
    const double hertz = sqrt(force * modulus / (M_PI * radius));
    assert_near(peak / hertz, 1, 0.005);
    assert_near(catalogue_hertz_peak(&example, force), hertz, 1e-14);
    for (int k = -8; k <= 12; k += 4) {
        const double x = 0.1 * k * half_width, point[2] = {x, 1 - sqrt(0.81 - x * x)};
        assert_near(pressure_at(&made, point), hertz * sqrt(fmax(1 - 0.01 * k * k, 0)),
                    0.01 * hertz);
    }
    scene_destroy(&made);
}

/* The contact's radius is only four cells here; finer levels come closer. */
static void hertz_sphere(void **state)
{
    (void)state;
    catalogue_example example;
    scene made = solve_example("hertz-sphere", 1, &example);
    double force, peak;
    assert_ok(xcmg_results_get_contact(made.results, 0, &force, &peak, NULL));
    const double radius = cbrt(3 * 4 * force / (4 * 10 / 0.91));
    const double hertz = 3 * 4 * force / (2 * M_PI * radius * radius);
    assert_near(peak / hertz, 1, 0.04);
    assert_near(catalogue_hertz_peak(&example, force), hertz, 1e-13);
    assert_near(pressure_at(&made, (double[3]){0.5 * radius, 0, 0.0625}), hertz * sqrt(0.75),
                0.05 * hertz);
    scene_destroy(&made);
}

static double parabola(const double *point, void *radius)
{
    return point[0] * point[0] / (2 * *(double *)radius);
}

/* One half of two blocks of different materials, with the cylinder's shape as their gap. */
static void hertz_between_two_bodies(void **state)
{
    (void)state;
    const shape lower = {shape_plane, 2, {0, 0.503}, {0, 1}, 1, NULL},
                upper = shape_complement(lower);
    const double half_load = 0.002, modulus = 1 / (0.91 / 10 + 0.91 / 30);
    double radius = 2, force, peak;
    scene made = scene_create(2, 250);
    scene_squeeze(&made, scene_body(&made, "lower", 10, &lower), &lower, 0);
    scene_squeeze(&made, scene_body(&made, "upper", 30, &upper), &upper, 0);
    scene_press(&made, 1, XCMG_SIDE_Y_HIGH, half_load);
    assert_ok(xcmg_model_add_contact(made.model, scene_surface(&made, 0, XCMG_SIDE_EMBEDDED), 1, 0,
                                     parabola, &radius, NULL));
    scene_solve(&made);
    assert_ok(xcmg_results_get_contact(made.results, 0, &force, &peak, NULL));
    assert_near(force / half_load, 1, 1e-7);
    assert_near(peak / sqrt(2 * half_load * modulus / (M_PI * radius)), 1, 0.01);
    scene_destroy(&made);
}

static double ring(const shape *self, const double *offset)
{
    const double radius = hypot(hypot(offset[0], offset[1]), offset[2]);
    return fmin(radius - self->size[0], self->size[1] - radius);
}

/* A core of radius a in a shell of radius b; in 3D one octant of them. In 2D both float. */
static void check_shrink_fit(int dimension, int64_t cells, double tolerance)
{
    const double middle = dimension == 2 ? 0.503 : 0, b = dimension == 2 ? 0.45 : 0.95, a = 0.5 * b;
    const double overlap = 1e-3, inner = 30, outer = 10, nu = 0.3;
    const shape core = {shape_ball, dimension, {middle, middle}, {a}, 1, NULL};
    const shape shell = {ring, dimension, {middle, middle}, {a, b}, 1, NULL};
    scene made = scene_create(dimension, cells);
    if (dimension == 2)
        assert_ok(xcmg_model_set_string(made.model, "plane", "stress"));
    scene_squeeze(&made, scene_body(&made, "shaft", inner, &core), &core, 0);
    scene_squeeze(&made, scene_body(&made, "hub", outer, &shell), &shell, 0);
    scene_touch(&made, 1, 0, -overlap);
    scene_solve(&made);
    const double compliance =
        dimension == 2 ? (5.0 / 3 + nu) / outer + (1 - nu) / inner
                       : ((1 - 2 * nu) + 8 * (1 + nu) / 2) / 7 / outer + (1 - 2 * nu) / inner;
    const double pressure = overlap / (a * compliance);
    const double stress[6] = {-pressure, -pressure, dimension == 2 ? 0 : -pressure};
    assert_near(scene_contact_error(&made, 0, XCMG_FIELD_PRESSURE, pressure), 0,
                tolerance * pressure);
    assert_near(scene_stress_error(&made, 0, stress), 0, 4 * tolerance * pressure);
    assert_int_equal(scene_statistic(&made, "free_modes"), dimension == 2 ? 4 : 0);
    scene_destroy(&made);
}

static void shrink_fit(void **state)
{
    (void)state;
    check_shrink_fit(2, 100, 0.01);
    check_shrink_fit(3, 20, 0.05);
}

/* A quarter of a plate that is 33 radii wide, pulled along x, so contact is round the y axis. */
static void smooth_inclusion(void **state)
{
    (void)state;
    const double radius = 0.06;
    const shape inclusion = {shape_ball, 2, {0}, {radius}, 1, NULL};
    const shape plate = shape_complement(inclusion);
    scene made = scene_create(2, 400);
    scene_squeeze(&made, scene_body(&made, "inclusion", 1e3, &inclusion), &inclusion, 0);
    scene_squeeze(&made, scene_body(&made, "plate", 1e3, &plate), &plate, 0);
    scene_press(&made, 1, XCMG_SIDE_X_HIGH, -1);
    scene_touch(&made, 0, 1, 0);
    scene_solve(&made);
    assert_near(pressure_at(&made, (double[2]){0, radius}), 0.609, 0.015);
    for (int pressed = 0; pressed < 2; pressed++) {
        const double angle = (19.6 + (pressed ? -3 : 3)) * M_PI / 180;
        const double pressure =
            pressure_at(&made, (double[2]){radius * sin(angle), radius * cos(angle)});
        assert_that(pressed ? pressure > 0.2 : pressure < 0.03, "the pressure is %g", pressure);
    }
    scene_destroy(&made);
}

/* The manufactured solution u = amplitude sin(wave . x). */
static const double amplitude[3] = {0.03, -0.02, 0.01}, wave[3] = {2, 1.5, -1};
static const double lambda = 10 * 0.3 / (1.3 * 0.4), mu = 10 / 2.6;

static double dot(int dimension, const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + (dimension == 3 ? a[2] * b[2] : 0);
}

static void displacement(const double *point, double *value, void *user)
{
    const int dimension = ((const shape *)user)->dimension;
    for (int axis = 0; axis < (dimension == 2 ? 2 : 3); axis++)
        value[axis] = amplitude[axis] * sin(dot(dimension, wave, point));
}

/* The stress is cos(wave . x) times a constant tensor; this is that tensor times `direction`. */
static void stress_along(int dimension, const double *direction, double factor, double *value)
{
    for (int axis = 0; axis < (dimension == 2 ? 2 : 3); axis++)
        value[axis] = factor * (lambda * dot(dimension, amplitude, wave) * direction[axis] +
                                mu * amplitude[axis] * dot(dimension, wave, direction) +
                                mu * wave[axis] * dot(dimension, amplitude, direction));
}

static void body_force(const double *point, double *value, void *user)
{
    const int dimension = ((const shape *)user)->dimension;
    stress_along(dimension, wave, sin(dot(dimension, wave, point)), value);
}

static void traction(const double *point, double *value, void *user)
{
    const shape *ball = user;
    double normal[3] = {0};
    for (int axis = 0; axis < ball->dimension; axis++)
        normal[axis] = point[axis] - ball->centre[axis];
    const double length = sqrt(dot(3, normal, normal));
    stress_along(ball->dimension, normal, cos(dot(ball->dimension, wave, point)) / length, value);
}

static double left_part(const double *point, void *user)
{
    (void)user;
    return point[0] < 0.43;
}

static double right_part(const double *point, void *user)
{
    (void)user;
    return point[0] - 0.43;
}

/* Sampled halfway between each cell's centroid and first point, since the gradient is more accurate
 * at the centroid than elsewhere. */
static double gradient_error(const scene *made)
{
    const int d = made->dimension;
    xcmg_mesh *mesh;
    assert_ok(xcmg_results_mesh_body(made->results, 0, &mesh));
    double sum = 0;
    for (int64_t cell = 0; cell < xcmg_mesh_cells(mesh); cell++) {
        const int64_t first = xcmg_mesh_cell_points(mesh)[xcmg_mesh_cell_start(mesh)[cell]];
        double point[3] = {0}, gradient[9];
        const double measure = mesh_cell_measure(mesh, d, cell, point);
        for (int axis = 0; axis < d; axis++)
            point[axis] = (point[axis] + xcmg_mesh_coordinates(mesh)[d * first + axis]) / 2;
        assert_ok(
            xcmg_results_evaluate_body(made->results, 0, XCMG_FIELD_GRADIENT, 1, point, gradient));
        for (int k = 0; k < d * d; k++)
            sum += measure *
                   pow(gradient[k] - amplitude[k / d] * wave[k % d] * cos(dot(d, wave, point)), 2);
    }
    xcmg_mesh_destroy(mesh);
    return sqrt(sum);
}

/* A ball that the box cuts off, with every kind of support and load on it. */
static double manufactured_error(int dimension, int64_t cells)
{
    shape ball = {shape_ball, dimension, {0.5, 0.25, 0.49}, {0.44}, 1, NULL};
    scene made = scene_create(dimension, cells);
    int64_t left, right;
    const int64_t body = scene_body(&made, "ball", 10, &ball);
    const int64_t base = scene_surface(&made, body, XCMG_SIDE_Y_LOW);
    assert_ok(xcmg_model_add_surface(made.model, body, XCMG_SIDE_EMBEDDED, left_part, NULL, &left));
    assert_ok(
        xcmg_model_add_surface(made.model, body, XCMG_SIDE_EMBEDDED, right_part, NULL, &right));
    assert_ok(
        xcmg_model_add_support(made.model, base, XCMG_COMPONENT_ALL, NULL, displacement, &ball));
    assert_ok(
        xcmg_model_add_support(made.model, left, XCMG_COMPONENT_ALL, NULL, displacement, &ball));
    assert_ok(xcmg_model_add_traction(made.model, right, NULL, traction, &ball));
    assert_ok(xcmg_model_add_body_force(made.model, body, NULL, body_force, &ball));
    scene_solve(&made);
    const double error = gradient_error(&made);
    scene_destroy(&made);
    return error;
}

static void first_order_in_h1(void **state)
{
    (void)state;
    assert_near(log2(manufactured_error(2, 32) / manufactured_error(2, 64)), 1, 0.1);
    assert_near(log2(manufactured_error(3, 9) / manufactured_error(3, 18)), 1, 0.15);
}

/* The errors of a ball's volume and area. */
static void measure_ball(int dimension, int64_t cells, double *error)
{
    const double r = 0.4;
    const shape ball = {shape_ball, dimension, {0.51, 0.48, 0.47}, {r}, 1, NULL};
    scene made = scene_create(dimension, cells);
    const int64_t skin =
        scene_surface(&made, scene_body(&made, "ball", 1, &ball), XCMG_SIDE_EMBEDDED);
    assert_ok(xcmg_model_add_plane(made.model, skin, (double[3]){0}, (double[3]){1}, NULL));
    scene_assemble(&made);
    assert_ok(xcmg_results_create(made.model, made.x, made.multipliers, &made.results));
    xcmg_mesh *solid, *surface;
    assert_ok(xcmg_results_mesh_body(made.results, 0, &solid));
    assert_ok(xcmg_results_mesh_contact(made.results, 0, &surface));
    const double area = dimension == 2 ? 2 * M_PI * r : 4 * M_PI * r * r;
    error[0] = area * r / dimension - mesh_measure(solid, dimension);
    error[1] = area - mesh_measure(surface, dimension);
    /* Euler's formula holds only if the surface is closed and its points are merged. */
    assert_int_equal(xcmg_mesh_points(surface),
                     dimension == 2 ? xcmg_mesh_cells(surface) : xcmg_mesh_cells(surface) / 2 + 2);
    xcmg_mesh_destroy(solid);
    xcmg_mesh_destroy(surface);
    scene_destroy(&made);
}

static void second_order_in_volume_and_area(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        double coarse[2], fine[2];
        measure_ball(dimension, dimension == 2 ? 50 : 10, coarse);
        measure_ball(dimension, dimension == 2 ? 100 : 20, fine);
        assert_near(log2(coarse[0] / fine[0]), 2, 0.1);
        assert_near(log2(coarse[1] / fine[1]), 2, 0.1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hertz_cylinder),
        cmocka_unit_test(hertz_sphere),
        cmocka_unit_test(hertz_between_two_bodies),
        cmocka_unit_test(shrink_fit),
        cmocka_unit_test(smooth_inclusion),
        cmocka_unit_test(first_order_in_h1),
        cmocka_unit_test(second_order_in_volume_and_area),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
