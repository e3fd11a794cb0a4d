#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text_file.hpp"

namespace jade {

inline constexpr std::string_view fcidump_comment_marks = "!#";

/// What the namelist at the top of a restricted, real FCIDUMP says. Views point into the file's text.
struct FcidumpHeader {
    int orbitals = 0;
    std::optional<int> electrons;
    std::optional<int> twice_spin;
    bool lists_every_two_body =
        false;  ///< IGENERAL: an integral that is not listed is 0, whatever its images.
    bool lists_every_one_body = false;  ///< ITGENERAL: the same.
    std::string_view start;
    std::string_view records;  ///< Everything after the header.
};

/// The offset of "&FCI" or "$FCI". As in Fortran, lines before it do not count.
[[nodiscard]] std::optional<std::size_t> find_fcidump_header(const TextFile& file);

/// Fails if the header announces any other kind of integrals.
[[nodiscard]] FcidumpHeader read_fcidump_header(const TextFile& file, std::vector<std::string>& notes);

/// Fails with "<evidence>, so the integrals are <kind>", and what to do about it.
[[noreturn]] void refuse_integrals(const TextFile& file, std::string_view part, std::string_view evidence,
                                   std::string_view kind);

}  // namespace jade
