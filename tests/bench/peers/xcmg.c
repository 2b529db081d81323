/* xcmg with its default options, from the same arrays that the peers get. */
#include "peer.h"

static xcmg_matrix *import(const fitted_matrix *arrays, int64_t columns)
{
    xcmg_matrix *matrix = NULL;
    peer_check(xcmg_matrix_create_csr32(arrays->rows, columns, arrays->start, arrays->column,
                                        arrays->value, XCMG_MATRIX_GENERAL, &matrix));
    return matrix;
}

static xcmg_problem *hand_over(const peer_case *given)
{
    xcmg_matrix *A = import(&given->A, given->unknowns);
    xcmg_matrix *B = import(&given->B, given->unknowns);
    xcmg_problem *problem = NULL;
    peer_check(xcmg_problem_create(A, xcmg_problem_rhs(given->problem), &problem));
    peer_check(xcmg_problem_set_constraints(problem, B, xcmg_problem_lower(given->problem),
                                            xcmg_problem_upper(given->problem)));
    peer_check(xcmg_problem_set_coordinates(problem, given->dimension, given->coordinates));
    xcmg_matrix_destroy(A);
    xcmg_matrix_destroy(B);
    return problem;
}

int main(int argc, char **argv)
{
    const peer_case given = peer_load(argc, argv);
    const int64_t levels = xcmg_hierarchy_levels(given.hierarchy);
    fitted_matrix T[XCMG_MAX_LEVELS];
    for (int64_t level = 0; level < levels; level++)
        T[level] = peer_arrays(xcmg_hierarchy_prolongation(given.hierarchy, level));

    const double start = xcmg_clock();
    xcmg_problem *problem = hand_over(&given);
    xcmg_hierarchy *hierarchy = NULL;
    peer_check(xcmg_hierarchy_create(&hierarchy));
    for (int64_t level = 0; level < levels; level++) {
        xcmg_matrix *prolongation = import(
            &T[level], xcmg_matrix_columns(xcmg_hierarchy_prolongation(given.hierarchy, level)));
        peer_check(xcmg_hierarchy_add_level(hierarchy, prolongation));
        xcmg_matrix_destroy(prolongation);
    }
    xcmg_solver *solver = NULL;
    peer_check(xcmg_solver_create(problem, hierarchy, &solver));
    peer_check(xcmg_solver_solve(solver, given.x, NULL));
    const double seconds = xcmg_clock() - start;

    int64_t cycles = 0;
    peer_check(xcmg_solver_get_int(solver, "iterations", &cycles));
    peer_report(&given, "xcmg", "contact", (int)cycles, seconds);
    xcmg_solver_destroy(solver);
    xcmg_hierarchy_destroy(hierarchy);
    xcmg_problem_destroy(problem);
    return 0;
}
