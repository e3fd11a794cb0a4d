! What examples/plan.f90 leaves out of the module, on H = 0.6 X + 0.8 Z or its twin with Y. The second basis
! state has nine tenths of its weight at -1, and the rest at 1.
module callbacks
    use, intrinsic :: iso_c_binding
    implicit none
contains
    integer(c_int) function apply(x, y, context) bind(c)
        real(c_double), intent(in) :: x(2)
        real(c_double), intent(inout) :: y(2)
        type(c_ptr), value :: context
        y = [0.8d0*x(1) + 0.6d0*x(2), 0.6d0*x(1) - 0.8d0*x(2)]
        apply = merge(1, 0, c_associated(context))
    end function

    integer(c_int) function stop_early(stage, done, total, context) bind(c)
        integer(c_int), value :: stage
        integer(c_int64_t), value :: done, total
        type(c_ptr), value :: context
        stop_early = merge(1, 0, stage == 1 .and. done > 0 .and. total == 5 .and. .not. c_associated(context))
    end function
end module

program whole_module
    use, intrinsic :: iso_c_binding
    use callbacks
    use jade
    implicit none

    integer(c_int64_t), allocatable, target :: row_start(:), columns(:)
    complex(c_double), allocatable, target :: values(:), state(:)
    real(c_double), allocatable :: energy(:), density(:), cumulative(:)
    real(c_double) :: lower, upper
    character(40) :: padded = "index:1"
    type(jade_options) :: options
    type(jade_hamiltonian) :: h
    type(jade_plan) :: plan
    type(jade_moments) :: moments

    allocate (row_start, source=[1_c_int64_t, 3_c_int64_t, 5_c_int64_t])
    allocate (columns, source=[1_c_int64_t, 2_c_int64_t, 1_c_int64_t, 2_c_int64_t])
    allocate (values, source=[(0.8d0, 0d0), (0d0, -0.6d0), (0d0, 0.6d0), (-0.8d0, 0d0)])
    allocate (state, source=[(0d0, 0d0), (0d0, 2d0)])
    call ok(jade_hamiltonian_from_csr(row_start, columns, values, h, copy=.true.))
    deallocate (row_start, columns, values)
    call ok(jade_plan_create(h, plan))
    call ok(jade_plan_run(plan, state, 6, moments))
    call expect(index(jade_moments_notes(moments), "norm 2") > 0 .and. size(jade_moments_errors(moments)) == 0)
    call jade_destroy(moments)
    call ok(jade_plan_extend(plan, 10, moments))
    call ok(jade_moments_save(moments, "moments.json  "))
    call jade_destroy(moments)
    call ok(jade_moments_load("moments.json", moments))
    call expect_exact()

    call ok(jade_hamiltonian_from_function(2_c_int64_t, c_funloc(apply), c_null_ptr, 0, h))
    call ok(jade_plan_create(h, plan))
    call ok(jade_plan_run(plan, padded, 10, moments))
    call ok(jade_moments_weight_below(moments, 0d0, lower, upper))
    call expect(abs(lower - 0.9d0) < 1d-6 .and. abs(upper - 0.9d0) < 1d-6)
    call ok(jade_options_create(options))
    call ok(jade_options_set(options, "grid", "   7"))
    call ok(jade_options_set(options, "method", "jackson"))
    call ok(jade_moments_density(moments, energy, density, options, cumulative))
    call expect(size(energy) == 7 .and. abs(cumulative(4) - 0.9d0) < 0.02 .and. density(1) > density(7))
    call expect_exact()

    call expect(jade_hamiltonian_load("no such file", h) == JADE_ERROR_INPUT)
    call expect(index(jade_error_message(), "'no such file'") > 0 .and. len(jade_version()) >= 5)
    call ok(jade_hamiltonian_from_text("0.6 [X0] + 0.8 [Z0]", h, options))
    call ok(jade_options_set_progress(options, stop_early, c_null_ptr))
    call ok(jade_plan_create(h, plan, options))
    call expect(jade_plan_run(plan, "bits:1", 10, moments) == JADE_CANCELLED)
    print '(a)', "all as expected"

contains

    subroutine expect(holds)
        logical, intent(in) :: holds
        if (.not. holds) error stop "a check failed"
    end subroutine

    subroutine ok(status)
        integer, intent(in) :: status
        if (status /= JADE_OK) print '(a)', jade_error_message()
        call expect(status == JADE_OK)
    end subroutine

    subroutine expect_exact()
        real(c_double) :: ends(2), angles(2)
        integer :: n
        ends = jade_moments_interval(moments)
        angles = acos(([-2, 2] - sum(ends))/(ends(2) - ends(1)))
        call expect(all(abs(jade_moments_values(moments) - [(sum([0.9d0, 0.1d0]*cos(n*angles)), n=0, 10)]) < 1d-12))
        call jade_destroy(moments)
        call jade_destroy(plan)
        call jade_destroy(h)
    end subroutine

end program
