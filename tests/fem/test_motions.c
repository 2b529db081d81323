/* Bodies that are held only by contact, or not at all. */
#include "support/scene.h"

static double largest_displacement(const scene *made)
{
    double largest = 0;
    for (int64_t k = 0; k < xcmg_problem_unknowns(made->problem); k++)
        largest = fmax(largest, fabs(made->x[k]));
    return largest;
}

static void add_weight(scene *made, int64_t body, double x, double y)
{
    assert_ok(xcmg_model_add_body_force(made->model, body, (double[3]){x, y}, NULL, NULL));
}

static void add_floor(scene *made, int64_t body, double height)
{
    const int64_t skin = scene_surface(made, body, XCMG_SIDE_EMBEDDED);
    assert_ok(
        xcmg_model_add_plane(made->model, skin, (double[3]){0, height}, (double[3]){0, 1}, NULL));
}

static void assert_refused(scene *made, const char *body, const char *cause)
{
    assert_status(xcmg_model_assemble(made->model, &made->problem, &made->hierarchy),
                  XCMG_INVALID_INPUT, body);
    assert_that(strstr(xcmg_last_error(), cause), "%s", xcmg_last_error());
    scene_destroy(made);
}

/* Neither a distance nor a quadratic, so its differences give inexact normals. */
static double lopsided_ball(const shape *self, const double *offset)
{
    return shape_ball(self, offset) * (1 + 0.3 * offset[0]);
}

/* A phase field: it levels off within a fifth of the radius. */
static double blurred_ball(const shape *self, const double *offset)
{
    return tanh(5 * shape_ball(self, offset) / self->size[0]);
}

static scene loose_inclusion(const shape *inclusion, int64_t cells)
{
    const shape block = shape_complement(*inclusion);
    scene made = scene_create(inclusion->dimension, cells);
    scene_nodal_body(&made, "inclusion", 10, inclusion);
    scene_nodal_body(&made, "block", 50, &block);
    scene_hold(&made, 1, XCMG_SIDE_Y_LOW, XCMG_COMPONENT_ALL);
    scene_press(&made, 1, XCMG_SIDE_Y_HIGH, 0.05);
    scene_touch(&made, 0, 1, 0);
    return made;
}

static void check_no_spin(shape inclusion, int64_t cells, double weight)
{
    const int d = inclusion.dimension;
    scene made = loose_inclusion(&inclusion, cells);
    add_weight(&made, 0, weight / 2, -weight);
    scene_solve(&made);
    double gradient[9];
    assert_ok(xcmg_results_evaluate_body(made.results, 0, XCMG_FIELD_GRADIENT, 1, inclusion.centre,
                                         gradient));
    assert_int_equal(scene_statistic(&made, "free_modes"), d == 2 ? 1 : 3);
    assert_near(largest_displacement(&made), 0, 0.005);
    assert_near(gradient[1] - gradient[d], 0, 0.2 * fabs(gradient[d + 1]));
    scene_destroy(&made);
}

static void a_loose_round_inclusion_does_not_spin(void **state)
{
    (void)state;
    for (int weight = 0; weight < 2; weight++) {
        check_no_spin((shape){shape_ball, 2, {0.43, 0.56}, {0.27}, 1, NULL}, 25, 0.02 * weight);
        check_no_spin((shape){shape_ball, 2, {0.61, 0.47}, {0.1}, 1e8, NULL}, 90, 0.02 * weight);
        check_no_spin((shape){shape_ball, 3, {0.46, 0.53, 0.48}, {0.3}, 1, NULL}, 12,
                      0.02 * weight);
    }
    check_no_spin((shape){lopsided_ball, 2, {0.43, 0.56}, {0.27}, 1, NULL}, 40, 0);
    check_no_spin((shape){blurred_ball, 2, {0.43, 0.56}, {0.27}, 1, NULL}, 200, 0);
    check_no_spin((shape){blurred_ball, 2, {0.43, 0.56}, {0.27}, 1, NULL}, 80, 0);
}

static double oval(const shape *self, const double *offset)
{
    return self->size[0] - hypot(hypot(offset[0], 1.1 * offset[1]), offset[2]);
}

static void an_oval_is_held_except_about_its_axis(void **state)
{
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const shape inclusion = {oval, dimension, {0.46, 0.53, 0.48}, {0.35}, 1, NULL};
        scene made = loose_inclusion(&inclusion, 20);
        scene_assemble(&made);
        assert_int_equal(scene_statistic(&made, "free_modes"), dimension - 2);
        scene_destroy(&made);
    }
}

static void a_small_key_stops_the_spin(void **state)
{
    (void)state;
    const shape key = {shape_brick, 2, {0.5, 0.8}, {0.004, 0.008}, 1, NULL};
    const shape shaft = {shape_ball, 2, {0.5, 0.5}, {0.3}, 1, &key};
    scene made = loose_inclusion(&shaft, 500);
    scene_assemble(&made);
    assert_int_equal(scene_statistic(&made, "free_modes"), 0);
    scene_destroy(&made);
}

/* Each ball is an island of one body, in its own hole. The holes carry the balls' weight. */
static void islands_held_only_by_contact(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape second = {shape_ball, d, {0.74, 0.55, 0.5}, {0.19}, 1, NULL};
        const shape balls = {shape_ball, d, {0.26, 0.44, 0.5}, {0.2}, 1, &second};
        scene made = loose_inclusion(&balls, d == 2 ? 60 : 18);
        add_weight(&made, 0, 0, -0.1);
        scene_solve(&made);
        xcmg_mesh *mesh;
        double resultant[3];
        assert_ok(xcmg_results_mesh_body(made.results, 0, &mesh));
        assert_ok(xcmg_results_get_contact(made.results, 0, NULL, NULL, resultant));
        assert_near(resultant[1] / mesh_measure(mesh, d), 0.1, 1e-5);
        assert_int_equal(scene_statistic(&made, "islands"), 3);
        assert_near(largest_displacement(&made), 0, 0.01);
        xcmg_mesh_destroy(mesh);
        scene_destroy(&made);
    }
}

/* A clamped post and a loose brick of one body, so near that their cells share nodes. */
static void near_islands_stay_apart(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape post = {shape_brick, d, {0.29, 0.8, 0.5}, {0.18, 0.35, 0.25}, 1, NULL};
        const shape both = {shape_brick, d, {0.71, 0.5, 0.5}, {0.18, 0.27, 0.25}, 1, &post};
        scene made = scene_create(d, 10);
        scene_hold(&made, scene_body(&made, "pair", 100, &both), XCMG_SIDE_Y_HIGH,
                   XCMG_COMPONENT_ALL);
        add_weight(&made, 0, 0, -0.01);
        add_floor(&made, 0, 0.2);
        scene_solve(&made);
        const double points[2][3] = {{0.3, 0.6, 0.5}, {0.7, 0.6, 0.5}};
        for (int loose = 0; loose < 2; loose++) {
            double moved[3];
            assert_ok(xcmg_results_evaluate_body(made.results, 0, XCMG_FIELD_DISPLACEMENT, 1,
                                                 points[loose], moved));
            assert_near(moved[1], loose ? -0.03 : 0, 1e-3);
        }
        assert_int_equal(scene_statistic(&made, "free_modes"), d == 2 ? 1 : 3);
        scene_destroy(&made);
    }
}

static void bodies_that_touch_under_no_load(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape ball = {shape_ball, d, {0.5, 0.5, 0.5}, {0.3}, 1, NULL},
                    block = shape_complement(ball);
        scene made = scene_create(d, 10);
        scene_body(&made, "ball", 10, &ball);
        scene_hold(&made, scene_body(&made, "block", 10, &block), XCMG_SIDE_Y_LOW,
                   XCMG_COMPONENT_ALL);
        scene_touch(&made, 0, 1, 0);
        scene_solve(&made);
        assert_near(largest_displacement(&made), 0, 1e-14);
        assert_near(scene_contact_error(&made, 0, XCMG_FIELD_PRESSURE, 0), 0, 1e-14);
        scene_destroy(&made);
    }
}

/* The obstacle is all that lies outside a ball slightly smaller than the body. */
static void a_ball_in_a_rigid_socket(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape ball = {shape_ball, d, {0.48, 0.51, 0.5}, {0.4}, 1, NULL};
        shape socket = {shape_ball, d, {0.48, 0.51, 0.5}, {0.399}, 7, NULL};
        scene made = scene_create(d, d == 2 ? 40 : 20);
        const int64_t skin =
            scene_surface(&made, scene_body(&made, "ball", 10, &ball), XCMG_SIDE_EMBEDDED);
        assert_ok(xcmg_model_add_obstacle(made.model, skin, shape_value, &socket, NULL));
        scene_solve(&made);
        double force;
        const double pressure = 0.001 / 0.4 * 10 / (d == 2 ? 1.3 * 0.4 : 0.4);
        const double area = d == 2 ? 2 * M_PI * 0.4 : 4 * M_PI * 0.16;
        assert_ok(xcmg_results_get_contact(made.results, 0, &force, NULL, NULL));
        assert_near(force / area / pressure, 1, 0.02);
        assert_near(scene_contact_error(&made, 0, XCMG_FIELD_PRESSURE, pressure), 0,
                    0.05 * pressure);
        assert_int_equal(scene_statistic(&made, "free_modes"), d == 2 ? 1 : 3);
        scene_destroy(&made);
    }
}

static void a_balanced_load_needs_no_support(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape ball = {shape_ball, d, {0.48, 0.51, 0.5}, {0.4}, 1, NULL};
        scene made = scene_create(d, 7);
        scene_press(&made, scene_body(&made, "ball", 10, &ball), XCMG_SIDE_EMBEDDED, 1);
        scene_solve(&made);
        assert_near(scene_stress_error(&made, 0, (double[6]){-1, -1, d == 2 ? -0.6 : -1}), 0, 1e-7);
        assert_int_equal(scene_statistic(&made, "free_modes"), d == 2 ? 3 : 6);
        scene_destroy(&made);
    }
}

/* The relative peak pressure round a heavy loose disc, in a box of any size and place. */
static double peak_in_units(double length, double young, double origin)
{
    const double low[2] = {origin, -origin}, high[2] = {origin + length, length - origin};
    const shape disc = {shape_ball,     2, {origin + 0.45 * length, 0.55 * length - origin},
                        {0.3 * length}, 1, NULL};
    const shape block = shape_complement(disc);
    scene made = {.dimension = 2};
    double peak;
    assert_ok(xcmg_model_create(2, (int64_t[2]){41, 33}, low, high, &made.model));
    add_weight(&made, scene_body(&made, "disc", young, &disc), 0, -1e-3 * young / length);
    scene_hold(&made, scene_body(&made, "block", young, &block), XCMG_SIDE_Y_LOW,
               XCMG_COMPONENT_ALL);
    scene_touch(&made, 0, 1, 1e-5 * length);
    scene_solve(&made);
    assert_ok(xcmg_results_get_contact(made.results, 0, NULL, &peak, NULL));
    assert_int_equal(scene_statistic(&made, "free_modes"), 1);
    scene_destroy(&made);
    return peak / young;
}

static void units_change_nothing(void **state)
{
    (void)state;
    const double peak = peak_in_units(1, 1, 0);
    assert_near(peak_in_units(1e-6, 2e11, 0) / peak, 1, 1e-6);
    assert_near(peak_in_units(1e6, 1e-12, 0) / peak, 1, 1e-6);
    assert_near(peak_in_units(1, 1, 1e3) / peak, 1, 1e-6);
}

static double lattice(const shape *self, const double *offset)
{
    const double pitch = self->size[1];
    return self->size[0] - hypot(remainder(offset[0], pitch), remainder(offset[1], pitch));
}

/* With the block, which floats too, there are too many islands to treat as one group. */
static void many_islands_spin_one_by_one(void **state)
{
    (void)state;
    const shape discs = {lattice, 2, {0.05, 0.05}, {0.036, 0.1}, 1, NULL},
                block = shape_complement(discs);
    scene made = scene_create(2, 173);
    scene_body(&made, "discs", 10, &discs);
    scene_touch(&made, scene_body(&made, "block", 10, &block), 0, 0);
    scene_assemble(&made);
    assert_int_equal(scene_statistic(&made, "islands"), 101);
    assert_int_equal(scene_statistic(&made, "free_modes"), 100);
    scene_destroy(&made);
}

/* A speck round one node is too small for an ordinary multiplier, but must still be held. */
static void a_speck_rests_on_the_floor(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape speck = {shape_ball, d, {0.5, 0.5, 0.5}, {0.002}, 1, NULL};
        scene made = scene_create(d, 4);
        add_weight(&made, scene_body(&made, "speck", 1, &speck), 0, -1e-3);
        add_floor(&made, 0, 0.4);
        scene_solve(&made);
        double moved[3];
        assert_ok(xcmg_results_evaluate_body(made.results, 0, XCMG_FIELD_DISPLACEMENT, 1,
                                             speck.centre, moved));
        assert_near(moved[1], -0.099, 0.002);
        scene_destroy(&made);
    }
}

static void twist(const double *point, double *value, void *user)
{
    (void)user;
    value[0] = 0.5 - point[1];
    value[1] = point[0] - 0.5;
}

static void loads_that_nothing_holds(void **state)
{
    (void)state;
    for (int d = 2; d <= 3; d++) {
        const shape brick = {shape_brick, d, {0.5, 0.5, 0.5}, {0.3, 0.3, 0.3}, 1, NULL};
        const shape ball = {shape_ball, d, {0.5, 0.5, 0.5}, {0.33}, 1, NULL};
        const double loads[3][2] = {{0, -1}, {1e-6, -1}, {0, 1}};
        for (int k = 0; k < 3; k++) {
            scene made = scene_create(d, 8);
            add_weight(&made, scene_body(&made, "crate", 10, &brick), loads[k][0], loads[k][1]);
            if (k > 0)
                add_floor(&made, 0, 0.2);
            assert_refused(&made, "body \"crate\" is loaded",
                           k < 2 ? "from moving" : "pulls it off");
        }
        scene made = loose_inclusion(&ball, 14);
        assert_ok(xcmg_model_add_body_force(made.model, 0, NULL, twist, NULL));
        assert_refused(&made, "body \"inclusion\" is loaded", "from turning");
    }
}

static void a_floating_pair_is_refused(void **state)
{
    (void)state;
    const shape square = {shape_brick, 2, {0.5, 0.5}, {0.22, 0.22}, 1, NULL},
                rest = shape_complement(square);
    scene made = scene_create(2, 16);
    scene_body(&made, "core", 10, &square);
    scene_press(&made, scene_body(&made, "frame", 10, &rest), XCMG_SIDE_Y_HIGH, 1);
    scene_touch(&made, 0, 1, 0);
    assert_refused(&made, "body \"frame\" is loaded", "nothing holds");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loose_round_inclusion_does_not_spin),
        cmocka_unit_test(an_oval_is_held_except_about_its_axis),
        cmocka_unit_test(a_small_key_stops_the_spin),
        cmocka_unit_test(islands_held_only_by_contact),
        cmocka_unit_test(near_islands_stay_apart),
        cmocka_unit_test(bodies_that_touch_under_no_load),
        cmocka_unit_test(a_ball_in_a_rigid_socket),
        cmocka_unit_test(a_balanced_load_needs_no_support),
        cmocka_unit_test(units_change_nothing),
        cmocka_unit_test(many_islands_spin_one_by_one),
        cmocka_unit_test(a_speck_rests_on_the_floor),
        cmocka_unit_test(loads_that_nothing_holds),
        cmocka_unit_test(a_floating_pair_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
