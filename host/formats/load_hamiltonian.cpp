#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "formats/fcidump/fcidump.hpp"
#include "formats/format_names.hpp"
#include "formats/matrix_market.hpp"
#include "formats/pauli/pauli_text.hpp"
#include "formats/text_scanning.hpp"
#include "jade/error.hpp"
#include "jade/hamiltonian.hpp"
#include "operators/models.hpp"

namespace jade {
namespace {

struct Format {
    std::string_view name;
    std::string_view description;
    bool (*recognises)(const TextFile&);
    HamiltonianData (*read)(const TextFile&, const LoadOptions&);
    bool takes_qubit0 = false;
    bool takes_qubits = false;
    bool takes_electrons = false;
};

/// Those with the surest signs come first.
constexpr std::array formats{
    Format{.name = "matrix-market",
           .description = "a Matrix Market file",
           .recognises = looks_like_matrix_market,
           .read = read_matrix_market},
    Format{.name = "fcidump",
           .description = "an FCIDUMP",
           .recognises = looks_like_fcidump,
           .read = read_fcidump,
           .takes_qubit0 = true,
           .takes_electrons = true},
    Format{.name = "pauli",
           .description = "a Pauli sum",
           .recognises = looks_like_pauli_text,
           .read = read_pauli_text,
           .takes_qubit0 = true,
           .takes_qubits = true},
};

const Format& format_named(std::string_view name) {
    const auto format = std::ranges::find(
        formats, std::ranges::count(pauli_dialect_names(), name) != 0 ? "pauli" : name, &Format::name);
    if (format == formats.end()) {
        throw UsageError(fmt::format("unknown format {}. Choose from: {}", excerpt(name),
                                     fmt::join(format_names(), ", ")));
    }
    return *format;
}

const Format& format_of(const TextFile& file) {
    for (const Format& format : formats) {
        if (format.recognises(file)) {
            return format;
        }
    }
    const std::string_view content = trim(file.text());
    file.fail(
        content,
        fmt::format(
            "the text that starts {} is in no known format. Give OpenFermion text (0.5 [X0 Z1] + ...), an "
            "FCIDUMP (&FCI ...) or a Matrix Market file (%%MatrixMarket ...)",
            excerpt(content)));
}

void require_applicable(const LoadOptions& options, const Format& format, std::string_view path) {
    const auto refuse_if = [&](bool is_misplaced, std::string_view option, std::string_view meant_for) {
        if (is_misplaced) {
            throw UsageError(fmt::format("{} is for {}, but {} is {}. Leave it out", option, meant_for, path,
                                         format.description));
        }
    };
    refuse_if(options.qubit0 && !format.takes_qubit0, "--qubit0", "operators on qubits");
    refuse_if(options.qubits && !format.takes_qubits, "--qubits", "Pauli sums");
    refuse_if(options.electrons && !format.takes_electrons, "--electrons", "an FCIDUMP or a Hubbard model");
}

HamiltonianData load_file(const std::string& path, const LoadOptions& options) {
    const Format* const named = options.format.empty() ? nullptr : &format_named(options.format);
    const TextFile file = TextFile::read(path);
    const Format& format = named != nullptr ? *named : format_of(file);
    require_applicable(options, format, path);

    HamiltonianData data = format.read(file, options);
    data.name = path;
    data.hash = file.hash();
    if (options.qubit0) {
        data.qubit0_reason = "as --qubit0 says";
    }
    return data;
}

HamiltonianData read_or_build(const std::string& file_or_model, const LoadOptions& options) {
    std::error_code ignored;
    const std::filesystem::file_status status = std::filesystem::status(file_or_model, ignored);
    if ((!exists(status) || is_directory(status)) && is_model_name(file_or_model)) {
        return build_model(file_or_model, options);
    }
    if (status.type() == std::filesystem::file_type::not_found) {
        throw InputError(
            fmt::format("there is no such file as '{}', and it is not a built-in model such as "
                        "heisenberg:24. Check the spelling",
                        file_or_model));
    }
    return load_file(file_or_model, options);
}

}  // namespace

std::vector<std::string> format_names() {
    std::vector<std::string> names(formats.size());
    std::ranges::transform(formats, names.begin(), &Format::name);
    std::ranges::copy(pauli_dialect_names(), std::back_inserter(names));
    return names;
}

Hamiltonian Hamiltonian::load(const std::string& file_or_model, const LoadOptions& options) {
    HamiltonianData data = read_or_build(file_or_model, options);
    data.signs = options.signs;
    data.spin_order = options.spin_order;
    return Hamiltonian(std::make_shared<const HamiltonianData>(std::move(data)));
}

}  // namespace jade
