! A chain of three unit springs, fixed at one end, is pulled against a wall at the other.
!
!     gfortran $(pkg-config --variable=fortran_sources xcmg) chain.f90 $(pkg-config --libs xcmg)
program chain
    use xcmg
    implicit none
    integer(c_int64_t), parameter :: n = 3, m = 1
    type(c_ptr) :: A, B, problem, solver
    real(c_double) :: x(n), force(m)

    call check(xcmg_matrix_create_csr32(n, n, [1, 3, 5, 6], [1, 2, 2, 3, 3], &
            [2d0, -1d0, 2d0, -1d0, 1d0], ior(XCMG_MATRIX_ONE_BASED, XCMG_MATRIX_TRIANGLE), A))
    call check(xcmg_matrix_create_csr32(m, n, [1, 2], [3], [1d0], XCMG_MATRIX_ONE_BASED, B))
    call check(xcmg_problem_create(A, [0d0, 0d0, 1d0], problem))
    call check(xcmg_problem_set_constraints(problem, B, upper=[1.5d0]))
    call check(xcmg_solver_create(problem, c_null_ptr, solver))
    call check(xcmg_solver_set_real(solver, "tolerance", 1d-10))
    call check(xcmg_solver_solve(solver, x, force))
    print "(a, f4.2, a, f4.2)", "The end moves by ", x(n), ", and the wall pushes back with ", force

    call xcmg_solver_destroy(solver)
    call xcmg_problem_destroy(problem)
    call xcmg_matrix_destroy(A)
    call xcmg_matrix_destroy(B)
    if (abs(force(1) - 0.5d0) > 1d-9) error stop "the force should be 0.5"

contains

    subroutine check(status)
        integer(c_int), intent(in) :: status
        if (status == XCMG_OK) return
        print "(a)", xcmg_last_error()
        error stop
    end subroutine
end program
