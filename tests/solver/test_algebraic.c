/* Whole solves without prolongations, as a simulation code makes them: cycles, orderings, supports,
 * updates and warm starts. Optimality is checked here, on the generator's own arrays. */
#include "support/check.h"
#include "support/fitted.h"

enum {
    ROOM = 12000
};

typedef struct {
    fitted_problem fitted;
    xcmg_problem *problem;
    xcmg_solver *solver;
    double x[ROOM], multipliers[ROOM];
} host;

static host *open_host(fitted_problem fitted)
{
    host *code = calloc(1, sizeof *code);
    assert_that(code && fitted.unknowns <= ROOM, "no room");
    code->fitted = fitted;
    assert_ok(fitted_hand_over(&fitted, &code->problem));
    assert_ok(xcmg_solver_create(code->problem, NULL, &code->solver));
    assert_ok(xcmg_solver_set_int(code->solver, "direct_limit", 200));
    return code;
}

static void close_host(host *code)
{
    xcmg_solver_destroy(code->solver);
    xcmg_problem_destroy(code->problem);
    fitted_destroy(&code->fitted);
    free(code);
}

static int64_t statistic(const host *code, const char *name)
{
    int64_t value = -1;
    assert_ok(xcmg_solver_get_int(code->solver, name, &value));
    return value;
}

static double row_times(const fitted_matrix *matrix, int32_t row, const double *x)
{
    double sum = 0;
    for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        sum += matrix->value[k] * x[matrix->column[k]];
    return sum;
}

/* Displacements are about 0.01. */
static void assert_optimal(const host *code)
{
    static double force[ROOM];
    const fitted_problem *fitted = &code->fitted;
    double largest = 0;
    for (int32_t i = 0; i < fitted->unknowns; i++)
        force[i] = row_times(&fitted->A, i, code->x) - fitted->b[i];
    for (int32_t i = 0; i < fitted->B.rows; i++) {
        const double clearance = fitted->gap[i] - row_times(&fitted->B, i, code->x);
        assert_true(code->multipliers[i] >= 0);
        assert_near(code->multipliers[i] > 0 ? clearance : fmin(clearance, 0), 0, 1e-9);
        largest = fmax(largest, code->multipliers[i]);
        for (int32_t k = fitted->B.start[i]; k < fitted->B.start[i + 1]; k++)
            force[fitted->B.column[k]] += fitted->B.value[k] * code->multipliers[i];
    }
    for (int32_t i = 0; i < fitted->unknowns; i++)
        assert_near(force[i], 0, 1e-6 * largest);
}

/* Returns the cycles. */
static int64_t solve(host *code)
{
    assert_ok(xcmg_solver_solve(code->solver, code->x, code->multipliers));
    assert_optimal(code);
    assert_true(statistic(code, "levels") > 1 && statistic(code, "fallbacks") == 0);
    return statistic(code, "iterations");
}

static fitted_spec sized(int element, double unknowns)
{
    const int dimension = 2 + element / 2;
    const int order = 1 + element % 2;
    return (fitted_spec){dimension, order, fitted_cells_for(dimension, order, unknowns),
                         false,     false, 0};
}

static void assert_same_solution(const host *first, const host *second)
{
    const int d = first->fitted.spec.dimension;
    for (int32_t k = 0; k < first->fitted.unknowns; k++)
        assert_near(first->x[first->fitted.node_number[k / d] * d + k % d],
                    second->x[second->fitted.node_number[k / d] * d + k % d], 1e-9);
    for (int32_t k = 0; k < first->fitted.B.rows; k++)
        assert_near(first->multipliers[first->fitted.row_number[k]],
                    second->multipliers[second->fitted.row_number[k]], 1e-10);
}

static void the_numbering_changes_nothing(void **state)
{
    (void)state;
    for (int kind = 0; kind < 8; kind++) {
        fitted_spec spec = sized(kind % 4, kind < 4 ? 3000 : 1500);
        spec.two_bodies = kind >= 4;
        host *ordered = open_host(fitted_create(spec));
        spec.shuffle = 7;
        host *shuffled = open_host(fitted_create(spec));
        assert_in_range(solve(ordered), 2, 30);
        assert_in_range(solve(shuffled), 2, 30);
        assert_same_solution(ordered, shuffled);
        close_host(ordered);
        close_host(shuffled);
    }
}

static void coordinates_are_optional_and_have_no_units(void **state)
{
    (void)state;
    for (int element = 0; element < 4; element += 2) {
        host *code = open_host(fitted_create(sized(element, 4000)));
        const int64_t cycles = solve(code);
        for (int32_t i = 0; i < code->fitted.unknowns; i++)
            code->fitted.coordinates[i] = 1e-6 * (code->fitted.coordinates[i] + 1000);
        assert_ok(xcmg_problem_set_coordinates(code->problem, code->fitted.spec.dimension,
                                               code->fitted.coordinates));
        assert_in_range(solve(code), cycles - 1, cycles + 1);
        assert_ok(xcmg_problem_set_coordinates(code->problem, 0, NULL));
        assert_in_range(solve(code), 2, 40);
        assert_int_equal(statistic(code, "hierarchy_setups"), 3);
        close_host(code);
    }
}

/* The same supports, as springs on the diagonal of the untouched matrix. */
static fitted_problem with_penalty(const fitted_problem *supported, double penalty)
{
    fitted_spec spec = supported->spec;
    spec.unsupported = true;
    fitted_problem fitted = fitted_create(spec);
    for (int32_t i = 0; i < fitted.unknowns; i++) {
        fitted.b[i] = supported->b[i];
        for (int32_t k = fitted.A.start[i]; k < fitted.A.start[i + 1]; k++)
            if (fitted.A.column[k] == i && supported->A.value[k] == 1)
                fitted.A.value[k] += penalty;
    }
    return fitted;
}

static void supports_by_penalty_converge_as_well(void **state)
{
    (void)state;
    host *plain = open_host(fitted_create(sized(0, 4000)));
    const int64_t cycles = solve(plain);
    const double penalties[] = {10, 1e3, 1e8, 1e30};
    for (int k = 0; k < 4; k++) {
        host *code = open_host(with_penalty(&plain->fitted, penalties[k]));
        assert_in_range(solve(code), 2, cycles + 3);
        if (penalties[k] >= 1e8)
            assert_same_solution(plain, code);
        close_host(code);
    }
    close_host(plain);
}

static void hand_over_again(host *code, bool constraints)
{
    xcmg_problem *fresh = NULL;
    assert_ok(fitted_hand_over(&code->fitted, &fresh));
    if (constraints)
        assert_ok(xcmg_problem_set_constraints(code->problem, xcmg_problem_constraint_matrix(fresh),
                                               NULL, code->fitted.gap));
    else
        assert_ok(xcmg_problem_set_matrix(code->problem, xcmg_problem_matrix(fresh)));
    xcmg_problem_destroy(fresh);
}

static void updates_keep_what_is_still_valid(void **state)
{
    (void)state;
    host *code = open_host(fitted_create(sized(2, 3000)));
    fitted_problem *fitted = &code->fitted;
    (void)solve(code);
    assert_ok(xcmg_solver_set_int(code->solver, "warm_start", 1));
    assert_in_range(solve(code), 0, 1);

    for (int32_t i = 0; i < fitted->unknowns; i++)
        fitted->b[i] *= 1.5;
    assert_ok(xcmg_problem_set_rhs(code->problem, fitted->b));
    (void)solve(code);
    for (int32_t i = 0; i < fitted->B.rows; i++)
        fitted->gap[i] -= 0.002;
    assert_ok(xcmg_problem_set_bounds(code->problem, NULL, fitted->gap));
    (void)solve(code);
    assert_int_equal(statistic(code, "setups"), 1);

    for (int32_t i = 0; i < fitted->unknowns; i++)
        for (int32_t k = fitted->A.start[i]; k < fitted->A.start[i + 1]; k++)
            fitted->A.value[k] *= (1 + fitted->coordinates[i / 3 * 3]) *
                                  (1 + fitted->coordinates[fitted->A.column[k] / 3 * 3]) / 2;
    hand_over_again(code, false);
    assert_in_range(solve(code), 2, 30);
    fitted->B.rows /= 2;
    hand_over_again(code, true);
    assert_in_range(solve(code), 2, 30);
    assert_int_equal(statistic(code, "setups"), 3);
    assert_int_equal(statistic(code, "hierarchy_setups"), 1);
    close_host(code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_numbering_changes_nothing),
        cmocka_unit_test(coordinates_are_optional_and_have_no_units),
        cmocka_unit_test(supports_by_penalty_converge_as_well),
        cmocka_unit_test(updates_keep_what_is_still_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
