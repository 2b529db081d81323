// A chain of three unit springs, fixed at one end, is pulled against a wall at the other.
//
//     c++ chain.cpp $(pkg-config --cflags --libs xcmg)
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <xcmg/xcmg.h>

template <class Handle> using Owner = std::unique_ptr<Handle, void (*)(Handle *)>;

static void check(xcmg_status status)
{
    if (status != XCMG_OK)
        throw std::runtime_error(xcmg_last_error());
}

static Owner<xcmg_matrix> sparse(int64_t rows, int64_t columns, const std::vector<int64_t> &row,
                                 const std::vector<int64_t> &column,
                                 const std::vector<double> &value, int flags)
{
    xcmg_matrix *matrix;
    check(xcmg_matrix_create_coo(rows, columns, static_cast<int64_t>(value.size()), row.data(),
                                 column.data(), value.data(), flags, &matrix));
    return {matrix, xcmg_matrix_destroy};
}

static Owner<xcmg_solver> chain_solver(double pull, double gap)
{
    const auto A =
        sparse(3, 3, {0, 1, 1, 2, 2}, {0, 0, 1, 1, 2}, {2, -1, 2, -1, 1}, XCMG_MATRIX_TRIANGLE);
    const auto B = sparse(1, 3, {0}, {2}, {1}, XCMG_MATRIX_GENERAL);
    const std::vector<double> load{0, 0, pull};
    xcmg_problem *problem;
    check(xcmg_problem_create(A.get(), load.data(), &problem));
    const Owner<xcmg_problem> owner(problem, xcmg_problem_destroy);
    check(xcmg_problem_set_constraints(problem, B.get(), nullptr, &gap));
    xcmg_solver *solver; // keeps the problem alive
    check(xcmg_solver_create(problem, nullptr, &solver));
    return {solver, xcmg_solver_destroy};
}

int main()
{
    try {
        std::vector<double> x(3);
        double force;
        check(xcmg_solver_solve(chain_solver(1, 1.5).get(), x.data(), &force));
        std::printf("The end moves by %g, and the wall pushes back with %g.\n", x[2], force);
        return std::fabs(force - 0.5) < 1e-9 ? 0 : 1;
    } catch (const std::exception &error) {
        std::printf("%s\n", error.what());
        return 1;
    }
}
