target_sources(jade PRIVATE
  axis.cpp
  band_plot.cpp
  density_table.cpp
  plot_heights.cpp
  screening_table.cpp
  svg_figure.cpp
  svg_plot.cpp
  svg_text.cpp
  terminal_plot.cpp
  text_table.cpp
)
