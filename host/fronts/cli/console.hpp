#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace jade::cli {

/// Only one rank, the speaker, prints and writes results. On the others the functions below print nothing.
void speak_if(bool is_speaker);
[[nodiscard]] bool speaks();

/// Writes to standard output, and throws if that fails.
void show(std::string_view text);

/// One line of a summary.
void show_field(std::string_view label, std::string_view value);

void show_notes(const std::vector<std::string>& notes, bool quiet);
void show_error(const char* message) noexcept;

[[nodiscard]] int terminal_columns();
[[nodiscard]] bool terminal_takes_unicode();

/// "3.2 ms", "41 s", "2 h 05 min", "12 days".
[[nodiscard]] std::string format_duration(double seconds);

}  // namespace jade::cli
