#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "model/states/state.hpp"
#include "spaces/quantum_numbers.hpp"

namespace jade {

struct BlockOperator;
struct BorrowedOperator;
struct Molecule;
struct PauliSum;
struct SparseMatrix;

/// The sizes of a space that the recurrence runs in. They are cheap to work out, so a job is sized before
/// anything is built.
struct Space {
    std::string name;           ///< For people. Nothing else may depend on it.
    double dimension = 0;       ///< A double, since a space that is refused may exceed 2^64.
    bool is_real = true;        ///< Whether H is real.
    double work = 0;            ///< Roughly, the multiply-adds in a product.
    double stored_entries = 0;  ///< Of a matrix; 0 if H is matrix-free.
    double table_bytes = 0;     ///< An estimate of the tables still to be built.
    bool can_be_sharded = true;
    bool has_determinants = false;
};

/// H on a space, in a form that back ends run. They leave out `constant` and `shift`. A Molecule stands for
/// all its determinants, alpha string by beta string, and only the reference is given one.
struct SpaceOperator {
    std::variant<std::shared_ptr<const PauliSum>, std::shared_ptr<const SparseMatrix>,
                 std::shared_ptr<const BlockOperator>, std::shared_ptr<const Molecule>,
                 std::shared_ptr<const BorrowedOperator>>
        form;
    double constant = 0;
    double norm_bound = 0;  ///< No level is further than this from `constant` + `shift`. 0 for a function.
    /// The sum of the terms of H that are constant within this sector. It is kept apart from `constant`,
    /// which may be so large that adding the two would round it away.
    double shift = 0;

    [[nodiscard]] bool is_real() const;
};

/// Throws. The fast back ends call it for a Molecule, which they are never given.
[[noreturn]] void refuse_plain_molecule();

struct SectorData {
    SpaceOperator op;
    /// The part of a state that lies in the sector, in the sector's own numbering.
    std::function<StateRecipe(const SourceState&)> project;
};

/// A space that H does not lead out of.
struct Sector {
    QuantumNumbers numbers;
    Space space;
    std::function<SectorData()> build;
};

/// A sector's quantum numbers, and the leak of the choice that it is part of. Two sectors of one Hamiltonian
/// with the same key have the same operator and basis.
using SectorKey = std::pair<QuantumNumbers, double>;

/// The sectors that a state has weight in. Their moments add up.
struct SpaceChoice {
    std::vector<Sector> sectors;
    std::string reason;
    double leak = 0;  ///< Bounds the norm of the terms that were dropped because they lead out of a sector.

    /// Nothing for a sector that was built around one state, and that no other state can share.
    [[nodiscard]] std::optional<SectorKey> key(std::size_t sector) const;

    /// Whether what was built for the sectors of `other` serves these too.
    [[nodiscard]] bool has_same_sectors(const SpaceChoice& other) const;

    [[nodiscard]] double total_dimension() const;

    /// The first of the sectors of greatest dimension.
    [[nodiscard]] const Sector& largest() const;

    /// The largest sector's sizes, which decide the memory, under a name for all the sectors.
    [[nodiscard]] Space summary() const;
};

}  // namespace jade
