/* Under a uniform pressure p, every interface carries exactly p and the stress is -p I. That must
 * hold to round-off however awkwardly the interface lies on the grid, in 2D and in 3D. */
#include "support/random.h"
#include "support/scene.h"

static const double pressure = 2;

static void assert_uniform(const scene *made, const char *what)
{
    const double along_z = made->dimension == 3 ? pressure : 2 * 0.3 * pressure;
    const double stress[6] = {-pressure, -pressure, -along_z};
    double error = 0;
    for (int64_t body = 0; body < xcmg_results_bodies(made->results); body++)
        error = fmax(error, scene_stress_error(made, body, stress));
    for (int64_t contact = 0; contact < xcmg_results_contacts(made->results); contact++)
        error = fmax(error, scene_contact_error(made, contact, XCMG_FIELD_PRESSURE, pressure));
    assert_that(error < 2e-8, "%s in %dD: the error is %g", what, made->dimension, error);
}

static void shrink(const double *point, double *value, void *user)
{
    const int dimension = *(const int *)user;
    const double strain = -pressure / 10 * (dimension == 3 ? 0.4 : 1.3 * 0.4);
    for (int axis = 0; axis < dimension; axis++)
        value[axis] = strain * point[axis];
}

/* The exact solution satisfies Ax + B'p = b, whatever the solver's tolerance. */
static void assert_consistent(scene *made, const char *what)
{
    const xcmg_matrix *B = xcmg_problem_constraint_matrix(made->problem);
    const int64_t n = xcmg_problem_unknowns(made->problem), entries = xcmg_matrix_entries(B);
    double *exact = calloc((size_t)(2 * n + entries), sizeof(double));
    int64_t *column = calloc((size_t)(entries + xcmg_matrix_rows(B) + 1), sizeof(int64_t));
    assert_that(exact && column, "out of memory");
    double *force = exact + n, *value = force + n, error = 0;
    assert_ok(xcmg_model_get_coordinates(made->model, exact));
    for (int64_t k = 0; k < n; k += made->dimension)
        shrink(exact + k, exact + k, &made->dimension);
    assert_ok(xcmg_matrix_multiply(xcmg_problem_matrix(made->problem), exact, force));
    assert_ok(xcmg_matrix_get_csr(B, column + entries, column, value));
    for (int64_t k = 0; k < entries; k++)
        force[column[k]] += pressure * value[k];
    for (int64_t k = 0; k < n; k++)
        error = fmax(error, fabs(force[k] - xcmg_problem_rhs(made->problem)[k]));
    free(exact);
    free(column);
    assert_that(error < 1e-11, "%s in %dD: the residual is %g", what, made->dimension, error);
}

/* The shape and the rest of the box, in contact. With equal moduli nothing slides. */
static void check_split(shape inner, int64_t cells, const char *what)
{
    const shape outer = shape_complement(inner);
    scene made = scene_create(inner.dimension, cells);
    scene_squeeze(&made, scene_body(&made, "inner", 10, &inner), &inner, pressure);
    scene_squeeze(&made, scene_body(&made, "outer", 10, &outer), &outer, pressure);
    scene_touch(&made, 0, 1, 0);
    scene_assemble(&made);
    assert_consistent(&made, what);
    scene_solve(&made);
    assert_uniform(&made, what);
    assert_near(scene_contact_error(&made, 0, XCMG_FIELD_GAP, 0), 0, 1e-9);
    scene_destroy(&made);
}

static void check_plane(double height, double x, double y, double z, double scale, const char *what)
{
    check_split((shape){shape_plane, 2, {0.5, height}, {x, y}, scale, NULL}, 8, what);
    check_split((shape){shape_plane, 3, {0.5, height, 0.5}, {x, y, z}, scale, NULL}, 4, what);
}

static void tilted_planes(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 10; trial++) {
        const double height = random_real(&seed, 0.3, 0.7), x = random_real(&seed, -3, 3);
        check_plane(height, x, 1, random_real(&seed, -2, 2), 1, "a random plane");
    }
}

static void planes_through_nodes_edges_and_faces(void **state)
{
    (void)state;
    check_plane(0.5, 0, 1, 0, 1, "a grid plane");
    check_plane(0.5, 1, 0, 0, -1, "a grid plane across x");
    check_plane(0.5, 1, 1, 0, 1, "a diagonal");
    check_plane(0.5, -1, 1, 0, 1, "the other diagonal");
    check_plane(0.5, 1, 1, 1, 1, "the body diagonal");
    check_plane(0.5, 1, 2, 3, 1, "a plane through some nodes");
    check_split((shape){shape_plane, 2, {0.3, 0.7}, {1, 1}, 1, NULL}, 10, "an inexact diagonal");
    check_split((shape){shape_plane, 3, {0, 0, 0.6}, {0, 0, 1}, 1, NULL}, 5,
                "an inexact grid plane");
}

static void slivers(void **state)
{
    (void)state;
    static const double thickness[] = {1e-15, 1e-12, -1e-12, 3e-11, 1e-9, -1e-6, 1e-3};
    for (size_t k = 0; k < sizeof thickness / sizeof *thickness; k++) {
        check_plane(0.5 + thickness[k] / 8, 0, 1, 0, 1, "a flat sliver");
        check_plane(0.5 + thickness[k] / 8, 1, 1, 1, 1, "corner slivers");
        check_plane(0.5, thickness[k], 1, 0, 1, "a wedge");
    }
}

static void level_sets_that_are_no_distance(void **state)
{
    (void)state;
    static const double scales[] = {1e8, 1e-8, 1e300, 1e-290};
    for (size_t k = 0; k < sizeof scales / sizeof *scales; k++) {
        check_plane(0.47, 0.3, 1, -0.2, scales[k], "a scaled plane");
        check_plane(0.5, 1, 1, 0, scales[k], "a scaled diagonal");
    }
}

static void corners(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const int64_t cells = dimension == 2 ? 24 : 8;
        check_split((shape){shape_brick, dimension, {0.5, 0.5, 0.5}, {0.25, 0.25, 0.25}, 1, NULL},
                    cells, "a brick on grid planes");
        check_split((shape){shape_brick, dimension, {0.51, 0.48, 0.5}, {0.3, 0.27, 0.31}, 1, NULL},
                    cells, "a brick off them");
    }
}

static void unions_of_bricks(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++)
        for (int aligned = 0; aligned < 2; aligned++) {
            const double shift = aligned ? 0 : 0.013;
            const shape foot = {shape_brick,          dimension, {0.5 + shift, 0.375 + shift, 0.5},
                                {0.375, 0.125, 0.25}, 1,         NULL};
            const shape leg = {shape_brick,          dimension, {0.25 + shift, 0.625 + shift, 0.5},
                               {0.125, 0.125, 0.25}, 1,         &foot};
            check_split(leg, dimension == 2 ? 32 : 8, "two bricks that abut");
        }
}

static double saddle(const shape *self, const double *offset)
{
    (void)self;
    return copysign(fmin(fabs(offset[0]), fabs(offset[1])), offset[0] * offset[1]);
}

static void saddles(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        check_split((shape){saddle, dimension, {0.5, 0.5}, {0}, 1, NULL}, 7, "a saddle in a cell");
        check_split((shape){saddle, dimension, {0.5, 0.5}, {0}, 1, NULL}, 6, "a saddle at a node");
        check_split((shape){saddle, dimension, {0.47, 0.52}, {0}, 1, NULL}, 7, "a skew saddle");
    }
}

static void different_level_sets_and_materials(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const shape below = {shape_plane, dimension, {0.5, 0.45, 0.5}, {0, 1, 0}, 1e-3, NULL};
        const shape above = {shape_brick, dimension, {0.5, 10.45, 0.5}, {20, 10, 20}, 1e5, NULL};
        scene made = scene_create_grid(dimension, (const int64_t[3]){7, 11, 3});
        scene_squeeze(&made, scene_body(&made, "soft", 1, &below), &below, pressure);
        scene_squeeze(&made, scene_nodal_body(&made, "hard", 1000, &above), &above, pressure);
        scene_touch(&made, 1, 0, 0);
        scene_solve(&made);
        assert_uniform(&made, "bodies that slide");
        scene_destroy(&made);
    }
}

static void three_layers(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const shape middle = {shape_brick, dimension, {0.5, 0.5, 0.5}, {9, 0.21, 9}, 1, NULL};
        const shape low = {shape_plane, dimension, {0, 0.29}, {0, 1}, 1, NULL};
        const shape high = {shape_plane, dimension, {0, 0.71}, {0, -1}, 1, NULL};
        const shape *layers[3] = {&low, &middle, &high};
        scene made = scene_create(dimension, 6);
        for (int k = 0; k < 3; k++)
            scene_squeeze(&made, scene_body(&made, NULL, 1 + k, layers[k]), layers[k], pressure);
        scene_touch(&made, 1, 0, 0);
        scene_touch(&made, 1, 2, 0);
        scene_solve(&made);
        assert_uniform(&made, "three layers");
        scene_destroy(&made);
    }
}

/* The body stands on a rigid plane at y = height, through its embedded boundary or a box face. */
static void check_floor(int dimension, double height, int side)
{
    const shape body = {shape_plane, dimension, {0, height}, {0, -1}, 1, NULL};
    scene made = scene_create(dimension, 5);
    scene_squeeze(&made, scene_body(&made, "block", 10, &body), &body, pressure);
    const int64_t base = scene_surface(&made, 0, side);
    assert_ok(xcmg_model_add_plane(made.model, base, body.centre, (double[3]){0, 3}, NULL));
    scene_solve(&made);
    assert_uniform(&made, "a block on a floor");
    double force, peak, resultant[3];
    assert_ok(xcmg_results_get_contact(made.results, 0, &force, &peak, resultant));
    assert_near(force, pressure, 1e-8);
    assert_near(peak, pressure, 1e-8);
    assert_near(resultant[0], 0, 1e-12);
    assert_near(resultant[1], pressure, 1e-8);
    scene_destroy(&made);
}

static void interface_on_the_box(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        check_floor(dimension, 0, XCMG_SIDE_EMBEDDED);
        check_floor(dimension, -1e-17, XCMG_SIDE_EMBEDDED);
        check_floor(dimension, 0, XCMG_SIDE_Y_LOW);
        check_floor(dimension, 0.33, XCMG_SIDE_EMBEDDED);
    }
}

static void interface_meets_clamped_faces(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const shape below = {shape_plane, dimension, {0.5, 0.52, 0.5}, {0.31, 1, -0.2}, 1, NULL};
        const shape above = shape_complement(below);
        scene made = scene_create(dimension, 7);
        scene_body(&made, "below", 10, &below);
        scene_body(&made, "above", 10, &above);
        for (int side = 0; side < 2 * dimension; side++)
            for (int body = side == XCMG_SIDE_Y_HIGH; body <= (side != XCMG_SIDE_Y_LOW); body++)
                assert_ok(xcmg_model_add_support(made.model, scene_surface(&made, body, side),
                                                 XCMG_COMPONENT_ALL, NULL, shrink, &dimension));
        scene_touch(&made, 0, 1, 0);
        scene_solve(&made);
        assert_uniform(&made, "clamped faces");
        scene_destroy(&made);
    }
}

static void embedded_supports_and_loads(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++)
        for (int supported = 0; supported < 2; supported++) {
            const shape body = {shape_plane, dimension, {0.5, 0.6, 0.5}, {0.4, 1, 0.1}, 1, NULL};
            scene made = scene_create(dimension, 6);
            scene_squeeze(&made, scene_body(&made, "wedge", 10, &body), &body, pressure);
            if (supported)
                assert_ok(xcmg_model_add_support(made.model,
                                                 scene_surface(&made, 0, XCMG_SIDE_EMBEDDED),
                                                 XCMG_COMPONENT_ALL, NULL, shrink, &dimension));
            else
                scene_press(&made, 0, XCMG_SIDE_EMBEDDED, pressure);
            scene_solve(&made);
            assert_uniform(&made, "an embedded boundary");
            scene_destroy(&made);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tilted_planes),
        cmocka_unit_test(planes_through_nodes_edges_and_faces),
        cmocka_unit_test(slivers),
        cmocka_unit_test(level_sets_that_are_no_distance),
        cmocka_unit_test(corners),
        cmocka_unit_test(unions_of_bricks),
        cmocka_unit_test(saddles),
        cmocka_unit_test(different_level_sets_and_materials),
        cmocka_unit_test(three_layers),
        cmocka_unit_test(interface_on_the_box),
        cmocka_unit_test(interface_meets_clamped_faces),
        cmocka_unit_test(embedded_supports_and_loads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
