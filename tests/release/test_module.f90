! What the Fortran example does not use: strings in and out, callbacks, and the model.
module shapes
    use, intrinsic :: iso_c_binding
    implicit none
contains
    real(c_double) function above(point, height) bind(c)
        real(c_double), intent(in) :: point(2), height
        above = point(2) - height
    end function
end module

program test_module
    use shapes
    use xcmg_model
    implicit none
    real(c_double), target :: height = 0.23d0
    real(c_double), allocatable :: x(:), multipliers(:)
    real(c_double) :: force
    character(20) :: padded = "method"
    character(:), allocatable :: method
    integer(c_int64_t) :: body, left, top, bottom, contact
    type(c_ptr) :: model, problem, solver, results

    ! A block of width 2 is pressed on a plane by a pressure of 0.5.
    call ok(xcmg_model_create(2_c_int64_t, [5_c_int64_t, 8_c_int64_t], [0d0, 0d0], [2d0, 1d0], model))
    call ok(xcmg_model_add_body(model, "block", 10d0, 0d0, c_funloc(above), c_loc(height), body))
    call ok(xcmg_model_add_surface(model, body, XCMG_SIDE_X_LOW, c_null_funptr, c_null_ptr, left))
    call ok(xcmg_model_add_surface(model, body, XCMG_SIDE_Y_HIGH, c_null_funptr, c_null_ptr, top))
    call ok(xcmg_model_add_surface(model, body, XCMG_SIDE_EMBEDDED, c_null_funptr, c_null_ptr, bottom))
    call ok(xcmg_model_add_support(model, left, XCMG_COMPONENT_X, callback=c_null_funptr, &
            user=c_null_ptr))
    call ok(xcmg_model_add_pressure(model, top, 0.5d0, c_null_funptr, c_null_ptr))
    call ok(xcmg_model_add_plane(model, bottom, [0d0, height], [0d0, 1d0], contact))
    call ok(xcmg_model_assemble(model, problem))
    allocate (x(xcmg_problem_unknowns(problem)), multipliers(xcmg_problem_constraints(problem)))

    call ok(xcmg_solver_create(problem, c_null_ptr, solver))
    call ok(xcmg_solver_set_string(solver, padded, "interior-point  "))
    call ok(xcmg_solver_get_string(solver, padded, method))
    if (method /= "interior-point" .or. len(method) /= 14) error stop "wrong string"
    if (xcmg_solver_set_real(solver, "tol", 1d0) /= XCMG_INVALID_INPUT) error stop "no refusal"
    if (index(xcmg_last_error(), '"tolerance"') == 0) error stop "no message"
    if (xcmg_status_name(XCMG_UNBOUNDED) /= "unbounded") error stop "wrong name"
    call ok(xcmg_solver_solve(solver, x, multipliers))

    call ok(xcmg_results_create(model, x, multipliers, results))
    call ok(xcmg_results_get_contact(results, contact, force))
    if (abs(force - 1) > 1d-6) error stop "wrong force"
    if (xcmg_results_body_name(results, body) /= "block") error stop "wrong body"
    if (len(xcmg_results_body_name(results, body + 1)) /= 0) error stop "NULL is not empty"
    call xcmg_results_destroy(results)
    call xcmg_solver_destroy(solver)
    call xcmg_problem_destroy(problem)
    call xcmg_model_destroy(model)

contains

    subroutine ok(status)
        integer(c_int), intent(in) :: status
        if (status /= XCMG_OK) error stop xcmg_last_error()
    end subroutine
end program
