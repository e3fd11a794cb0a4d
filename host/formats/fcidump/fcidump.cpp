#include "formats/fcidump/fcidump.hpp"

#include <fmt/core.h>

#include <cmath>
#include <span>

#include "formats/fcidump/fcidump_header.hpp"
#include "formats/fcidump/fcidump_integrals.hpp"
#include "formats/numbers.hpp"
#include "formats/text_scanning.hpp"
#include "operators/electrons.hpp"
#include "support/memory.hpp"

namespace jade {
namespace {

/// A file's records, by the number of orbitals that they name.
struct Integrals {
    std::vector<Integral> constants;
    std::vector<Integral> orbital_energies;
    std::vector<Integral> one_body;
    std::vector<Integral> two_body;
};

void require_five_fields(const TextFile& file, const Record& record) {
    const bool has_two_values = record.field_count == 6 && !parse_integer(record.fields[1]) &&
                                parse_real(record.fields[1]).has_value();
    if (record.text.starts_with('(') || has_two_values) {
        refuse_integrals(file, record.text,
                         fmt::format("{} has two parts to its value", excerpt(record.text)), "complex");
    }
    if (record.field_count < 5 && &record.text.back() == file.last_character().data() &&
        record.text.find_first_of("+-.0123456789") == 0) {
        file.fail_cut_off(record.text,
                          fmt::format("the last record, {}, is incomplete", excerpt(record.text)));
    }
    if (record.field_count != 5) {
        file.fail(record.text,
                  fmt::format("expected a value and four indices, but found {}. Mend the line, or "
                              "start it with '!' if it is a comment",
                              excerpt(record.text)));
    }
}

int read_orbital(const TextFile& file, std::string_view field, int orbitals) {
    const std::int64_t index = parse_integer(field).value_or(-1);
    if (index < 0 || index > orbitals) {
        const bool may_be_beta = index > orbitals && index <= 2 * orbitals;
        file.fail(
            field,
            fmt::format("index {} is not a whole number from 0 to NORB = {}. {}", excerpt(field), orbitals,
                        may_be_beta ? "Either NORB is wrong, or this is an unrestricted file from "
                                      "Qiskit Nature, which is not read: use restricted orbitals"
                                    : "Mend the record or NORB"));
    }
    return static_cast<int>(index);
}

std::vector<Integral>& list_for(const TextFile& file, const Integral& integral, Integrals& integrals) {
    const auto [i, j, k, l] = integral.indices;
    if (i != 0 && j != 0 && k != 0 && l != 0) {
        return integrals.two_body;
    }
    if (k != 0 || l != 0 || (i == 0 && j != 0)) {
        file.fail(integral.text,
                  fmt::format("the indices of {} are none of 'i j k l', 'i j 0 0', 'i 0 0 0' and "
                              "'0 0 0 0'. Number the orbitals from 1",
                              excerpt(integral.text)));
    }
    return j != 0 ? integrals.one_body : i != 0 ? integrals.orbital_energies : integrals.constants;
}

Integrals read_records(const TextFile& file, const FcidumpHeader& header) {
    // A list that has just doubled holds its records three times over.
    const auto lines = static_cast<double>(std::ranges::count(header.records, '\n'));
    require_memory(3 * sizeof(Integral) * lines, fmt::format("reading {}", file.name()));
    Integrals integrals;
    std::string_view rest = header.records;
    for (Record record; take_record(rest, fcidump_comment_marks, record);) {
        require_five_fields(file, record);
        Integral integral{.value = read_finite(file, record.fields[0]), .text = record.text};
        for (std::size_t place = 0; place < integral.indices.size(); ++place) {
            integral.indices[place] = read_orbital(file, record.fields[place + 1], header.orbitals);
        }
        list_for(file, integral, integrals).push_back(integral);
    }
    return integrals;
}

/// The format has no count and no end mark, but its writers all put the constant after the integrals.
void require_whole(const TextFile& file, const Integrals& integrals, std::vector<std::string>& notes) {
    if (integrals.one_body.empty()) {
        file.fail(file.last_character(),
                  "there are no one-electron integrals, so the file looks cut off. Copy it "
                  "again or, if they are all zero, add the record '0.0 1 1 0 0'");
    }
    if (integrals.constants.empty()) {
        file.fail(file.last_character(),
                  "the closing constant record is missing, so the file looks cut off. Copy "
                  "it again or, if the constant is zero, end it with '0.0 0 0 0 0'");
    }
    const Integral& constant = integrals.constants.front();
    const auto follows_constant = [&](const std::vector<Integral>& list) {
        return !list.empty() && list.back().text.data() > constant.text.data();
    };
    if (follows_constant(integrals.one_body) || follows_constant(integrals.two_body)) {
        if (integrals.constants.size() > 1) {
            refuse_integrals(file, constant.text, "'0 0 0 0' records divide the file into sections",
                             "unrestricted");
        }
        notes.emplace_back(
            "integrals follow the constant record, so a file that was cut off would go unnoticed");
    }
}

std::vector<double> fill_orbital_energies(const TextFile& file, int orbitals,
                                          std::span<const Integral> records,
                                          std::vector<std::string>& notes) {
    std::vector<bool> is_listed(orbitals);
    for (const Integral& record : records) {
        is_listed[record.indices[0] - 1] = true;
    }
    const auto listed = std::count(is_listed.begin(), is_listed.end(), true);
    if (listed == orbitals) {
        return IntegralTable(file, orbitals, 1, records).fill(notes);
    }
    if (listed != 0) {
        notes.push_back(
            fmt::format("only {} of {} orbital energies are listed, so they were ignored", listed, orbitals));
    }
    return {};
}

void count_electrons(const TextFile& file, const FcidumpHeader& header, const std::optional<Electrons>& given,
                     Molecule& molecule, std::vector<std::string>& notes) {
    if (given) {
        set_electrons(molecule, *given);
        if (!given->alpha && std::abs(header.twice_spin.value_or(0)) > 1) {
            notes.push_back(
                fmt::format("--electrons N takes the lowest spin, not the file's MS2 = {}. Give NA,NB "
                            "for another",
                            *header.twice_spin));
        }
        return;
    }
    if (!header.electrons) {
        file.fail(header.start, "the header has no NELEC. Add it, or give --electrons");
    }
    const int total = *header.electrons;
    const int twice_spin = header.twice_spin.value_or(total % 2);
    if ((total + twice_spin) % 2 != 0 ||
        std::abs(twice_spin) > std::min(total, 2 * header.orbitals - total)) {
        file.fail(header.start, fmt::format("NELEC = {} and MS2 = {} are impossible in {} orbitals. Mend the "
                                            "header, or give --electrons NA,NB",
                                            total, twice_spin, header.orbitals));
    }
    if (!header.twice_spin) {
        notes.push_back(fmt::format("the header has no MS2, so it was taken as {}", twice_spin));
    }
    molecule.alpha_electrons = (total + twice_spin) / 2;
    molecule.beta_electrons = (total - twice_spin) / 2;
}

}  // namespace

bool looks_like_fcidump(const TextFile& file) {
    return find_fcidump_header(file).has_value();
}

HamiltonianData read_fcidump(const TextFile& file, const LoadOptions& options) {
    HamiltonianData data{.qubit0 = options.qubit0.value_or(QubitOrder::left),
                         .qubit0_reason = "as OpenFermion orders spin orbitals",
                         .kind = "FCIDUMP",
                         .unit = "hartree",
                         .default_state = "hf"};
    const FcidumpHeader header = read_fcidump_header(file, data.notes);
    const Integrals integrals = read_records(file, header);
    require_whole(file, integrals, data.notes);

    const IntegralTable one_body(file, header.orbitals, 2, integrals.one_body);
    const IntegralTable two_body(file, header.orbitals, 4, integrals.two_body);
    if (header.lists_every_one_body) {
        one_body.require_every_image();
    }
    if (header.lists_every_two_body) {
        two_body.require_every_image();
    }
    Molecule molecule{
        .orbitals = header.orbitals,
        .constant = IntegralTable(file, header.orbitals, 0, integrals.constants).fill(data.notes).front(),
        .one_body = one_body.fill(data.notes),
        .two_body = two_body.fill(data.notes),
        .orbital_energies =
            fill_orbital_energies(file, header.orbitals, integrals.orbital_energies, data.notes)};
    count_electrons(file, header, options.electrons, molecule, data.notes);
    data.op = std::move(molecule);
    return data;
}

}  // namespace jade
