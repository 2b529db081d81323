/* Separate solvers run at once on one problem and hierarchy, and get the bits that each gets alone.
 * A model's callbacks stay on the calling thread. CI also runs this under ThreadSanitizer. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

#include "support/check.h"
#include "support/membrane.h"
#include "support/scene.h"
#include "support/workspace.h"

enum {
    SIDE = 63,
    WORKERS = 6
};

typedef struct {
    const xcmg_problem *problem;
    const xcmg_hierarchy *hierarchy;
    const char *method;
    pthread_barrier_t *created; /* passed once the shared handles are no longer needed */
    int index;
    xcmg_status status, written;
    bool own_message;
    double x[SIDE * SIDE], multipliers[SIDE];
} worker;

static xcmg_status solve(worker *self, xcmg_solver *solver)
{
    xcmg_status status = xcmg_solver_set_string(solver, "method", self->method);
    if (status == XCMG_OK)
        status = xcmg_solver_set_int(solver, "threads", 1 + self->index % 2);
    return status == XCMG_OK ? xcmg_solver_solve(solver, self->x, self->multipliers) : status;
}

static void *work(void *argument)
{
    worker *self = argument;
    char name[32];
    (void)snprintf(name, sizeof name, "worker%d", self->index);
    xcmg_solver *solver;
    self->status = xcmg_solver_create(self->problem, self->hierarchy, &solver);
    self->written = xcmg_problem_write(self->problem, self->hierarchy, name);
    const xcmg_status refused = xcmg_solver_set_int(solver, name, 1);
    if (self->created)
        pthread_barrier_wait(self->created);
    self->own_message = refused == XCMG_INVALID_INPUT && strstr(xcmg_last_error(), name);
    if (self->status == XCMG_OK)
        self->status = solve(self, solver);
    xcmg_solver_destroy(solver);
    return NULL;
}

static void solvers_share_a_problem(void **state)
{
    (void)state;
    static const char *const methods[WORKERS] = {
        "multigrid", "multigrid", "multigrid", "qr-pgs", "semismooth-newton", "interior-point"};
    static worker alone[WORKERS], together[WORKERS];
    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy;
    membrane_create(SIDE, &problem, &hierarchy);
    pthread_barrier_t created;
    pthread_t threads[WORKERS];
    assert_int_equal(pthread_barrier_init(&created, NULL, WORKERS + 1), 0);
    for (int k = 0; k < WORKERS; k++) {
        together[k] = alone[k] = (worker){.problem = problem,
                                          .hierarchy = k ? hierarchy : NULL,
                                          .method = methods[k],
                                          .index = k};
        together[k].created = &created;
        work(&alone[k]);
    }
    for (int k = 0; k < WORKERS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, work, &together[k]), 0);
    pthread_barrier_wait(&created);
    xcmg_problem_destroy(problem); /* the last solver to finish frees them */
    xcmg_hierarchy_destroy(hierarchy);
    for (int k = 0; k < WORKERS; k++)
        assert_int_equal(pthread_join(threads[k], NULL), 0);
    pthread_barrier_destroy(&created);

    for (int k = 0; k < WORKERS; k++) {
        assert_that(together[k].status == XCMG_OK && together[k].written == XCMG_OK, "%s gave %s",
                    methods[k], xcmg_status_name(together[k].status));
        assert_true(together[k].own_message);
        assert_near(together[k].x[SIDE * SIDE / 2], 0.04, 1e-8);
        assert_memory_equal(together[k].x, alone[k].x, sizeof alone[k].x);
        assert_memory_equal(together[k].multipliers, alone[k].multipliers,
                            sizeof alone[k].multipliers);
    }
}

typedef struct {
    pthread_t caller;
    atomic_int calls, strays;
} witness;

/* Both the level set of a slab and its distance from a floor. */
static double watched_height(const double *point, void *user)
{
    witness *seen = user;
    seen->calls++;
    seen->strays += !pthread_equal(pthread_self(), seen->caller);
    return point[1] - 0.2031;
}

static void callbacks_stay_on_the_calling_thread(void **state)
{
    (void)state;
    witness body = {.caller = pthread_self()}, floor = {.caller = pthread_self()};
    scene made = scene_create(2, 200);
    assert_ok(xcmg_model_set_int(made.model, "threads", 4));
    assert_ok(xcmg_model_add_body(made.model, "slab", 1, 0.3, watched_height, &body, NULL));
    scene_hold(&made, 0, XCMG_SIDE_Y_HIGH, XCMG_COMPONENT_ALL);
    assert_ok(xcmg_model_add_obstacle(made.model, scene_surface(&made, 0, XCMG_SIDE_EMBEDDED),
                                      watched_height, &floor, NULL));
    for (int repeat = 0; repeat < 10; repeat++) {
        xcmg_problem *problem = NULL;
        assert_ok(xcmg_model_assemble(made.model, &problem, NULL));
        xcmg_problem_destroy(problem);
    }
    assert_true(body.calls > 0 && floor.calls > 0);
    assert_int_equal(body.strays + floor.strays, 0);
    scene_destroy(&made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {workspace_test(solvers_share_a_problem),
                                       cmocka_unit_test(callbacks_stay_on_the_calling_thread)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
