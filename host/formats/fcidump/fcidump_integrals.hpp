#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text_file.hpp"

namespace jade {

/// A record of an FCIDUMP.
struct Integral {
    /// As in the file: orbitals count from 1, and 0 fills the places that a record does not use.
    using Indices = std::array<int, 4>;

    double value = 0;
    Indices indices{};
    std::string_view text;
};

/// Spreads records that each name `rank` orbitals over a dense array, by the symmetry of real orbitals.
class IntegralTable {
public:
    IntegralTable(const TextFile& file, int orbitals, int rank, std::span<const Integral> records);

    /// Repeats must agree, and are never added: many writers list both (ij|kl) and (kl|ij).
    [[nodiscard]] std::vector<double> fill(std::vector<std::string>& notes) const;

    /// For a file that implies no symmetry, where an image that is missing is 0.
    void require_every_image() const;

private:
    [[nodiscard]] std::size_t offset(const Integral::Indices& indices) const;
    [[nodiscard]] std::size_t size() const {
        return offset({orbitals_, orbitals_, orbitals_, orbitals_}) + 1;
    }
    [[noreturn]] void refuse_conflict(const Integral& record) const;

    const TextFile& file_;
    int orbitals_;
    int rank_;
    std::span<const Integral> records_;
    double largest_ = 0;
};

}  // namespace jade
