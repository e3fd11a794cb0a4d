#!/usr/bin/env python3
"""Plants faults in the CUDA code, one at a time, and checks that the tests of the interpreter catch each.

usage: tests/cuda/plant_faults.py [WORD...]    With words, plants only the faults whose names hold one.

It works on a copy of the source in build/planted, and fails if a fault is missed or no longer fits the code.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
COPY = PROJECT / "build/planted"
BARRIER = "__syncthreads();"

# For each file in cuda/: the fault's name, the text that it replaces, and what it puts there.
FAULTS = {
    "pauli_kernel.cu": [
        ("no barrier before the tile is read", BARRIER + "  // The tile and", "// The tile and"),
        (
            "no barrier between tiles",
            BARRIER + "  // Another warp may still read the tile",
            "// Another warp may still read the tile",
        ),
        ("no barrier between pages", BARRIER + "  // Another warp may still read this", "// Another"),
        ("rows cut to 32 bits", "std::uint64_t row_of(", "std::uint32_t row_of("),
        ("tiles cut to 32 bits", "const std::uint64_t next_tile", "const std::uint32_t next_tile"),
        ("parities cut to 32 bits", " ^ static_cast<unsigned>(bits >> 32)", ""),
        ("a prefetch past the vector", "prefetch(vector + (", "prefetch(vector + pair_stride * 64 + ("),
        ("no room for the second page", "+ 2 * page_bytes;", "+ page_bytes;"),
        ("both steps use one page", "+ number * pass.page_bytes;", "+ 0 * number;"),
        ("large tiles not asked for", "if (pass.tile_bits > tile_bits)", "if (false)"),
        (
            "x and y read noncoherently",
            "= *reinterpret_cast<const double2*>(vector + row_of(k));",
            "= __ldg(reinterpret_cast<const double2*>(vector + row_of(k)));",
        ),
    ],
    "partial_sums.cuh": [
        ("no barrier before the warps are added", BARRIER, ""),
        ("two lanes write one sum", " && lane % parts == 0", ""),
    ],
    "block_kernels.cu": [
        ("sweep: offsets cut to 32 bits", "std::uint64_t band_offset()", "std::uint32_t band_offset()"),
        ("sweep: a row's offset multiplied in 32 bits", "std::uint64_t{index} *", "index *"),
        ("sweep: rows past the end are read", "k < last_row() ? k : last_row()", "k"),
        ("sweep: rows past the end are added", "; k <= last_row) {", "; true) {"),
        ("sweep: terms cut to 32 bits", "const std::uint64_t of_column =", "const std::uint32_t of_column ="),
        ("transpose: no first barrier", "operands.y[at]; });\n        " + BARRIER, "operands.y[at]; });"),
        ("transpose: no second barrier", BARRIER + "\n        if (!is_diagonal)", "if (!is_diagonal)"),
        ("transpose: planes cut to 32 bits", "const std::uint64_t plane =", "const std::uint32_t plane ="),
        ("transpose: a tile and its mirror image both run", "is_own_mirror && top > left", "false"),
    ],
    "opposite_spin_kernel.cu": [
        ("tensor: no barrier between rounds", BARRIER + "  // The round before", "// The round before"),
        ("scalar: no barrier between rounds", BARRIER + "  // For the matrix", "// For the matrix"),
        ("scalar: one buffer for all rounds", "buffer ^= threads;", ""),
        ("no barrier after the last round", BARRIER + "  // Other", "// Other"),
        ("offsets cut to 32 bits", "parent(source, q).offset", "std::uint32_t(parent(source, q).offset)"),
        ("Kb = Ka counted in full", "? 0.5 : 0", "? 1 : 0"),
        ("rows past the source count", "q >= source.rows ? zero : ", ""),
        ("sums added past a row's end", "stride - 1 - column", "stride - column"),
        ("more threads than the launch bounds", "thread_blocks, threads,", "thread_blocks, 2 * threads,"),
    ],
    "link_groups.cpp": [
        ("a round shares targets", " && (round.targets & targets).none()", ""),
        ("warps share their spare columns", " + warp * fragment_links", " + 0 * warp"),
    ],
    "same_spin_kernel.cu": [
        ("no barrier before staging", BARRIER + "  // Other", "// Other"),
        ("no barrier after staging", BARRIER + "  // The chunk", "// The chunk"),
        ("lines past the end are read", "line < block.lines ? line : block.lines - 1", "line"),
        ("sources cut to 32 bits", "const std::uint64_t place =", "const std::uint32_t place ="),
    ],
    "opposite_spin_tables.cpp": [
        (
            "all phases in one launch",
            "phase_start[phase + 1], alpha, operands);",
            "phase_start[window_start[window + 1]], alpha, operands); break;",
        ),
        ("a table left on the host", "store.upload(links.integrals)", "spins.integrals->data()"),
    ],
    "row_moves_kernel.cu": [
        ("short rows run on", "if (column >= row.length)", "if (column > row.length)"),
        ("columns cut to 32 bits", "const std::uint64_t column =", "const std::uint32_t column ="),
        ("a fresh buffer is read", "gamma == 0 ? alpha * sum : ", ""),
    ],
    "vector_kernels.cu": [
        ("combine: one double too many", "i < layout.padded_doubles", "i <= layout.padded_doubles"),
        ("combine: x indexed in 32 bits", "operands.x + i", "operands.x + static_cast<std::uint32_t>(i)"),
        ("total: two thread blocks write it", "total_kernel, 1,", "total_kernel, 2,"),
    ],
    "state_kernels.cu": [
        ("rows cut to 32 bits", "void set(std::uint64_t row,", "void set(std::uint32_t row,"),
        (
            "factors left on the host",
            "vector_, factors.data(),",
            "vector_, (const double2*)state.factors.data(),",
        ),
        ("amplitudes misaligned", "vector_, staged.data(),", "vector_, (double2*)(&staged.data()->y),"),
    ],
    "device_vectors.cpp": [
        ("a step overtakes the sweep that waits", "alternation_.finish();\n        const", "const"),
        ("y is never cleared", "queue_.stream.zero(y_.data(), layout_.padded_doubles * sizeof(double));", ""),
    ],
}


def run(*command, check=True):
    done = subprocess.run(command, cwd=COPY, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if check and done.returncode:
        sys.exit(done.stdout)
    return done


def copy_source():
    listed = subprocess.check_output(
        ["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=PROJECT, text=True
    )
    for name in filter(None, listed.split("\0")):
        (COPY / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(PROJECT / name, COPY / name)


def first_failure():
    """Builds and tests the copy. Returns what the first failing test said, or nothing."""
    run("cmake", "--build", "--preset", "emulate", "--target", "jade_tests")
    tests = ["build/emulate/bin/jade_tests", "--gtest_fail_fast", "--gtest_brief=1"]
    # The quick tests come first.
    for pattern in ("CudaPtx*:CudaPauliStep*", "*/Ptx"):
        done = run(*tests, f"--gtest_filter={pattern}", check=False)
        if done.returncode:
            fault = re.search(
                r'\w+(?:, block \d| is launched)[^"\n]*|the interpreter does not know.*', done.stdout
            )
            return fault[0] if fault else "a wrong value" if done.returncode > 0 else "a crash"
    return None


def main(words):
    copy_source()
    run("cmake", "--preset", "emulate", "-G", "Ninja", "-DJADE_WARNINGS_AS_ERRORS=OFF")
    if failure := first_failure():
        sys.exit(f"The tests fail with no fault planted: {failure}")
    planted = caught = 0
    for file, faults in FAULTS.items():
        path = COPY / "cuda" / file
        text = path.read_text()
        for name, old, new in faults:
            if words and not any(word in f"{file}: {name}" for word in words):
                continue
            if text.count(old) != 1:
                sys.exit(f"{file}: {name}: the text to replace occurs {text.count(old)} times")
            path.write_text(text.replace(old, new))
            failure = first_failure()
            path.write_text(text)
            # An instruction that is unknown fails the tests, but shows nothing about the fault.
            is_caught = failure is not None and "does not know" not in failure
            planted += 1
            caught += is_caught
            print(f"{'caught' if is_caught else 'MISSED'}  {file}: {name}\n        {failure}", flush=True)
    print(f"{caught} of {planted} faults were caught.")
    return 0 if 0 < caught == planted else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
