target_sources(jade PRIVATE
  array_state.cpp
  csr_arrays.cpp
  hamiltonian.cpp
  named_options.cpp
  option_values.cpp
  plan.cpp
  reusable_plan.cpp
)
