#include "formats/pauli/pauli_text.hpp"

#include "formats/pauli/openfermion.hpp"

namespace jade {

std::vector<std::string> pauli_dialect_names() {
    return {"openfermion"};
}

bool looks_like_pauli_text(const TextFile& file) {
    return looks_like_openfermion(file);
}

HamiltonianData read_pauli_text(const TextFile& file, const LoadOptions& options) {
    return read_openfermion(file, options);
}

}  // namespace jade
