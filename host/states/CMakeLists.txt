target_sources(jade PRIVATE
  determinant.cpp
  listed_state.cpp
  operator_size.cpp
  spelled_states.cpp
  state.cpp
  state_file.cpp
  state_spelling.cpp
  state_text.cpp
)
