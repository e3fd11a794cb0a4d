#include "formats/fcidump/fcidump_integrals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/fcidump/fcidump_header.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

using Indices = Integral::Indices;

// Repeats are computed apart and rounded to as few as 10 digits. Relative to the largest value of their kind:
constexpr double repeats_noted_above = 1e-12;
constexpr double repeats_refused_above = 1e-8;

/// The index sets that real orbitals make equal, with repeats. The first `rank` indices of each have meaning.
std::array<Indices, 8> images(const Indices& indices, int rank) {
    const auto [i, j, k, l] = indices;
    if (rank == 4) {
        return {indices,      {j, i, k, l}, {i, j, l, k}, {j, i, l, k},
                {k, l, i, j}, {l, k, i, j}, {k, l, j, i}, {l, k, j, i}};
    }
    std::array<Indices, 8> all{};
    all.fill(indices);
    if (rank == 2) {
        all[1] = {j, i, 0, 0};
    }
    return all;
}

}  // namespace

IntegralTable::IntegralTable(const TextFile& file, int orbitals, int rank, std::span<const Integral> records)
    : file_(file), orbitals_(orbitals), rank_(rank), records_(records) {
    for (const Integral& record : records) {
        largest_ = std::max(largest_, std::abs(record.value));
    }
}

std::vector<double> IntegralTable::fill(std::vector<std::string>& notes) const {
    require_memory(sizeof(double) * static_cast<double>(size()),
                   fmt::format("holding the integrals of {}", file_.name()));
    std::vector<double> values(size());
    std::vector<bool> is_set(size());
    double largest_difference = 0;
    for (const Integral& record : records_) {
        if (const std::size_t place = offset(record.indices); is_set[place]) {
            const double difference = std::abs(values[place] - record.value);
            if (difference > repeats_refused_above * largest_) {
                refuse_conflict(record);
            }
            largest_difference = std::max(largest_difference, difference);
            continue;
        }
        for (const Indices& image : images(record.indices, rank_)) {
            values[offset(image)] = record.value;
            is_set[offset(image)] = true;
        }
    }
    if (largest_difference > repeats_noted_above * largest_) {
        notes.push_back(fmt::format("repeated records differ by up to {:.1e}; the first of each was kept",
                                    largest_difference));
    }
    return values;
}

void IntegralTable::require_every_image() const {
    std::vector<bool> is_listed(size());
    for (const Integral& record : records_) {
        is_listed[offset(record.indices)] = true;
    }
    for (const Integral& record : records_) {
        for (const Indices& image : images(record.indices, rank_)) {
            if (!is_listed[offset(image)] && std::abs(record.value) > repeats_refused_above * largest_) {
                refuse_integrals(file_, record.text,
                                 fmt::format("the header implies no symmetry, and {} has no partner '{}'",
                                             excerpt(record.text), fmt::join(image, " ")),
                                 "without the symmetry of real orbitals");
            }
        }
    }
}

std::size_t IntegralTable::offset(const Indices& indices) const {
    std::size_t place = 0;
    for (int n = 0; n < rank_; ++n) {
        place = place * orbitals_ + indices[n] - 1;
    }
    return place;
}

void IntegralTable::refuse_conflict(const Integral& record) const {
    const std::array<Indices, 8> equals = images(record.indices, rank_);
    const Integral& first = *std::ranges::find_if(
        records_, [&](const Integral& other) { return std::ranges::count(equals, other.indices) != 0; });
    const std::string conflict = fmt::format("{} contradicts {} on line {}", excerpt(record.text),
                                             excerpt(first.text), file_.line_of(first.text));
    if (first.indices == record.indices) {
        file_.fail(record.text, fmt::format("{}. Repeats are not added up: keep one", conflict));
    }
    refuse_integrals(
        file_, record.text, conflict,
        "without the symmetry of real orbitals: four-fold, not Hermitian, or in physicists' order");
}

}  // namespace jade
