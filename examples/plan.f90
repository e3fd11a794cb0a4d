! A particle on a ring of 64 sites, from the caller's own arrays.
program ring_moments
    use, intrinsic :: iso_fortran_env, only: error_unit, real64
    use jade
    implicit none

    integer, parameter :: sites = 64
    integer, target :: row_start(sites + 1), columns(3*sites)
    real(real64), target :: values(3*sites), state(sites)
    type(jade_options) :: options
    type(jade_hamiltonian) :: ring
    type(jade_plan) :: plan
    type(jade_moments) :: moments
    integer :: site

    row_start = [(3*site + 1, site=0, sites)]
    columns = [(modulo(site - 2, sites) + 1, site, modulo(site, sites) + 1, site=1, sites)]
    values = [(-1.0_real64, 0.25_real64, -1.0_real64, site=1, sites)]
    state = 0
    state(1) = 1

    call check(jade_options_create(options))
    call check(jade_options_set_interval(options, -2.5_real64, 2.5_real64))
    call check(jade_hamiltonian_from_csr(row_start, columns, values, ring))
    call check(jade_plan_create(ring, plan, options))
    call check(jade_plan_run(plan, state, 4, moments))
    print '(*(f14.10))', jade_moments_values(moments)

    call jade_destroy(moments)
    call jade_destroy(plan)
    call jade_destroy(ring)
    call jade_destroy(options)

contains

    subroutine check(status)
        integer, intent(in) :: status
        if (status == JADE_OK) return
        write (error_unit, '(a)') jade_error_message()
        error stop 1
    end subroutine

end program
