/* A string sags under its weight onto a floor.
 * cc string.c $(pkg-config --cflags --libs xcmg) */
#include <stdio.h>

#include <xcmg/xcmg.h>

enum {
    N = 99 /* nodes between the two fixed ends */
};

int main(void)
{
    /* A is the lower triangle of tridiag(-1, 2, -1) / h. Row i of B says -x[i] <= gap[i]. */
    const double h = 1.0 / (N + 1);
    int64_t row[2 * N - 1], column[2 * N - 1], node[N];
    double stiffness[2 * N - 1], weight[N], down[N], gap[N], x[N], force[N];
    for (int k = 0; k < 2 * N - 1; k++)
        row[k] = (k + 1) / 2, column[k] = k / 2, stiffness[k] = (k % 2 ? -1 : 2) / h;
    for (int i = 0; i < N; i++)
        node[i] = i, weight[i] = -h, down[i] = -1, gap[i] = 1.0 / 32;

    xcmg_matrix *A = NULL, *B = NULL;
    xcmg_problem *problem = NULL;
    xcmg_solver *solver = NULL;
    const int failed =
        xcmg_matrix_create_coo(N, N, 2 * N - 1, row, column, stiffness, XCMG_MATRIX_TRIANGLE, &A) ||
        xcmg_matrix_create_coo(N, N, N, node, node, down, XCMG_MATRIX_GENERAL, &B) ||
        xcmg_problem_create(A, weight, &problem) ||
        xcmg_problem_set_constraints(problem, B, NULL, gap) ||
        xcmg_solver_create(problem, NULL, &solver) || xcmg_solver_solve(solver, x, force);
    if (failed)
        (void)fprintf(stderr, "%s\n", xcmg_last_error());
    xcmg_solver_destroy(solver);
    xcmg_problem_destroy(problem);
    xcmg_matrix_destroy(B);
    xcmg_matrix_destroy(A);

    double carried = 0;
    for (int i = 0; i < N && !failed; i++)
        carried += force[i];
    printf("The floor carries %.9f of the weight; in theory, half.\n", carried);
    return carried > 0.5 - 1e-7 && carried < 0.5 + 1e-7 ? 0 : 1;
}
