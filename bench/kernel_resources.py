"""Prints each kernel's registers, shared memory and occupancy, from what nvcc reports. Needs no GPU.

With --check, fails if an occupancy is below a half.
"""

import re
import subprocess
import sys
from pathlib import Path

from measure import print_header, print_row

PROJECT = Path(__file__).resolve().parent.parent
# Per multiprocessor: threads, and KiB of shared memory. All have 65,536 registers.
ARCHITECTURES = {80: (2048, 164), 90: (2048, 228), 100: (2048, 228), 120: (1536, 100)}
REPORT = re.compile(
    r"entry function '(\w+)' for 'sm_(\d+)'.*?Used (\d+) registers(?:[^\n]*?(\d+) bytes smem)?", re.S
)


def occupancy(architecture: int, threads: int, registers: int, shared: int) -> float:
    """Registers come in eights, and each block takes one KiB of shared memory beyond its own."""
    most_threads, shared_kib = ARCHITECTURES[architecture]
    blocks = min(
        most_threads // threads,
        65536 // (-(-registers // 8) * 8 * threads),
        shared_kib * 1024 // (shared + 1024),
    )
    return blocks * threads / most_threads


def compile_kernels(source: Path) -> tuple[str, str]:
    """The assembler's report, and PTX."""
    command = ["nvcc", "-std=c++20", "-O3", "--expt-relaxed-constexpr", str(source)]
    command += [f"-I{PROJECT / folder}" for folder in (".", "host", "host/include")]
    targets = [f"-gencode=arch=compute_{number},code=sm_{number}" for number in ARCHITECTURES]
    output = PROJECT / "build/kernel-resources"
    output.parent.mkdir(exist_ok=True)
    report = subprocess.run(
        [*command, *targets, "-fatbin", "-Xptxas=-v", "-o", output],
        check=True,
        capture_output=True,
        text=True,
    )
    subprocess.run([*command, "-ptx", "-o", output], check=True)
    return report.stderr, output.read_text()


def main() -> int:
    print_header("Kernel", "Threads", "Shared (bytes)", *(f"sm_{number}" for number in ARCHITECTURES))
    shares = []
    for source in sorted(PROJECT.glob("cuda/*.cu")):
        if "__global__" not in source.read_text():
            continue
        report, ptx = compile_kernels(source)
        found = {
            (symbol, int(number)): (int(registers), int(shared or 0))
            for symbol, number, registers, shared in REPORT.findall(report)
        }
        for symbol, threads in re.findall(r"\.entry (\w+)\(.*?\.maxntid (\d+)", ptx, re.S):
            name = re.findall(r"\d([a-z]+(?:_[a-z]+)*_kernel)[A-Z]", symbol)[-1]
            used = [
                next(
                    value for (key, number), value in found.items() if name + "E" in key and number == wanted
                )
                for wanted in ARCHITECTURES
            ]
            own = [
                occupancy(number, int(threads), *use) for number, use in zip(ARCHITECTURES, used, strict=True)
            ]
            print_row(
                f"`{name}`",
                threads,
                used[0][1],
                *(f"{use[0]}, {share:.0%}" for use, share in zip(used, own, strict=True)),
            )
            shares += own
    return int("--check" in sys.argv and min(shares) < 0.5)


if __name__ == "__main__":
    sys.exit(main())
