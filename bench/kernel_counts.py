"""Prints what each kernel does in one step, as the PTX interpreter counts it, and its loops in machine code.

It needs the preset emulate, and no GPU. It fails if a count is past its budget.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gpu_molecules import fcidump_of
from measure import BUILDS, print_header, print_row
from sass_loops import Loop, loops_by_kernel

PROJECT = BUILDS.parent
JADE = BUILDS / "emulate/bin/jade"
TOOLS = BUILDS / "sass-venv"


@dataclass(frozen=True)
class Budget:
    """For each real amplitude, but for the lanes and conflicts."""

    distinct_bytes: float
    requested_bytes: float
    instructions: float
    least_active_lanes: float
    conflicts_per_access: float = 0


@dataclass(frozen=True)
class Workload:
    name: str
    arguments: list[str]
    budgets: dict[str, Budget]
    ranks: int = 1
    # The first step of a run shares no sweep, so where steps alternate the second is counted.
    earlier_steps: int = 0


LATTICE = ["anderson:64x64x64", "-s", "random"]
# Each budget is a few percent above the count, so that a change for the worse must be made knowingly.
WORKLOADS = [
    Workload(
        "Ising ring, 20 qubits",
        ["ising:20,hz=0.8,disorder=0.5", "-s", "random"],
        {"pauli_kernel": Budget(33, 34, 4.3, 31)},
        earlier_steps=1,
    ),
    Workload(
        "Heisenberg ring, 20 qubits",
        ["heisenberg:20,disorder=0.5"],
        {"block_sweep_kernel": Budget(27, 240, 6.4, 27)},
    ),
    Workload(
        "h12_uneven",
        [str(PROJECT / "bench/data/h12_uneven.fcidump")],
        {
            "block_sweep_kernel": Budget(25, 42, 1.5, 31),
            "same_spin_kernel": Budget(29, 275, 33, 31),
            "opposite_spin_tensor_kernel": Budget(158, 4350, 53, 31, 0.16),
            "transpose_sum_kernel": Budget(21, 23, 1.6, 31),
        },
    ),
    Workload(
        "Anderson, 64^3 sites",
        LATTICE,
        {"combine_kernel": Budget(24.5, 24.5, 0.47, 31), "total_kernel": Budget(0.001, 0.002, 0.004, 25)},
    ),
    Workload("The same on 2 ranks", LATTICE, {"row_moves_kernel": Budget(5.8, 14.3, 0.29, 31)}, ranks=2),
]


@dataclass(frozen=True)
class MoleculeBudget:
    """Of the opposite-spin part, on a sample of its strings Ka."""

    name: str
    strings: int
    least_useful_percent: float
    instructions: float


MOLECULE_BUDGETS = [
    MoleculeBudget("h14_uneven", 32, 85, 8),
    MoleculeBudget("h14_chain", 32, 86, 59),
    MoleculeBudget("H16", 8, 88, 57),
    MoleculeBudget("N2", 128, 76, 350),
    MoleculeBudget("Fe2S2", 4, 82, 6),
]


@dataclass(frozen=True)
class LoopBudget:
    """The most instructions for each multiply-add, in the chosen innermost loops that have four or more."""

    kernel: str
    ratio: float
    loops: str = "All"
    is_chosen: Callable[[Loop], bool] = lambda _: True


# A Pauli op finds its entry in a table by a ballot, and only a streamed one reads global memory.
LOOP_BUDGETS = [
    LoopBudget("block_sweep_kernel", 8.7),
    LoopBudget("same_spin_kernel", 2.9),
    LoopBudget("opposite_spin_tensor_kernel", 2, "Rounds", lambda loop: loop.count("BAR") > 0),
    LoopBudget("opposite_spin_scalar_kernel", 17, "Rounds", lambda loop: loop.count("BAR") > 0),
    LoopBudget("pauli_kernel", 3, "Constant, in the tile", lambda loop: not loop.count("VOTE", "LDG")),
    LoopBudget(
        "pauli_kernel",
        4.5,
        "Constant, streamed",
        lambda loop: loop.count("LDG") > 0 and not loop.count("VOTE"),
    ),
    LoopBudget(
        "pauli_kernel",
        5.8,
        "Table, in the tile",
        lambda loop: loop.count("VOTE") > 0 and not loop.count("LDG"),
    ),
    LoopBudget(
        "pauli_kernel", 9.7, "Table, streamed", lambda loop: loop.count("VOTE") > 0 and loop.count("LDG") > 0
    ),
]


def launches_of(workload: Workload, order: int) -> tuple[list[dict[str, int]], int]:
    """Each launch of a run, on all its ranks, and the dimension of its space."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(workload.ranks)]
    job = [*workload.arguments, "-n", str(order), "--interval", "-99", "99", "--backend", "cuda", "--quiet"]
    with tempfile.NamedTemporaryFile("r") as log:
        moments = subprocess.check_output(
            [*(launcher if workload.ranks > 1 else []), JADE, "moments", *job],
            env=os.environ | {"JADE_EMULATION": "ptx", "JADE_EMULATION_COUNTS": log.name},
        )
        return [json.loads(line) for line in log], json.loads(moments)["dimension"]


def counts_of_one_step(workload: Workload) -> tuple[dict[str, Counter[str]], int]:
    """A run, less one that is a step shorter, leaves out the self-check and the loading of the state."""
    counts: dict[str, Counter[str]] = {kernel: Counter() for kernel in workload.budgets}
    for steps, add in ((1, Counter.update), (0, Counter.subtract)):
        launches, dimension = launches_of(workload, 2 * (workload.earlier_steps + steps))
        for launch in launches:
            if (kernel := str(launch.pop("kernel"))) in counts:
                add(counts[kernel], launch | {"launches": 1})
    return counts, dimension


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


class Cells:
    """Prints values beside their budgets, and remembers whether all kept to them."""

    def __init__(self) -> None:
        self.all_within = True

    def show(self, value: float, budget: float, is_least: bool = False) -> str:
        is_within = value >= budget if is_least else value <= budget
        self.all_within &= is_within
        return f"{three_digits(value)} ({budget:g})" + ("" if is_within else " **past its budget**")


def print_counts(cells: Cells) -> None:
    print_header(
        *("Operator", "Kernel", "Launches", "Distinct bytes", "Requested bytes", "Instructions"),
        *("Multiply-adds", "Active lanes", "Conflicts"),
    )
    for workload in WORKLOADS:
        counts, amplitudes = counts_of_one_step(workload)
        for kernel, budget in workload.budgets.items():
            own = counts[kernel]
            print_row(
                workload.name,
                f"`{kernel}`",
                own["launches"],
                cells.show(own["distinct_bytes"] / amplitudes, budget.distinct_bytes),
                cells.show(own["requested_bytes"] / amplitudes, budget.requested_bytes),
                cells.show(own["instructions"] / amplitudes, budget.instructions),
                three_digits(own["multiply_adds"] / amplitudes),
                cells.show(
                    own["active_lanes"] / own["instructions"], budget.least_active_lanes, is_least=True
                ),
                cells.show(
                    own["bank_conflicts"] / max(own["shared_accesses"], 1), budget.conflicts_per_access
                ),
            )


def print_molecules(cells: Cells, scratch: Path) -> None:
    print_header(
        *("Molecule", "Kernel", "Launches", "Strings counted", "Useful (%)"),
        *("Instructions for 8 issued", "For 8 useful", "Tables (MB)"),
    )
    for budget in MOLECULE_BUDGETS:
        command = [JADE.with_name("jade_gpu_counts"), fcidump_of(budget.name, scratch)]
        own = json.loads(subprocess.check_output([*command, str(budget.strings)]))
        for_a_warp = 8 * 32 * own["instructions"]
        print_row(
            budget.name,
            "Tensor" if own["tensor_cores"] else "Scalar",
            own["launches"],
            f"{budget.strings} of {own['strings']}",
            cells.show(100 * own["useful"] / own["issued"], budget.least_useful_percent, is_least=True),
            cells.show(for_a_warp / own["issued"], budget.instructions),
            three_digits(for_a_warp / own["useful"]),
            cells.show(own["table_bytes"] / 1e6, round(own["estimated_bytes"] / 1e6)),
        )


def print_loops(cells: Cells, nvdisasm: Path) -> None:
    print_header("Kernel", "Loops", "Instructions / multiply-adds / global loads of each loop", "Worst ratio")
    found: dict[str, list[Loop]] = {}
    for ptx in sorted((BUILDS / "emulate/ptx").glob("*.ptx")):
        found |= loops_by_kernel(ptx, nvdisasm) if (PROJECT / f"cuda/{ptx.stem}.cu").exists() else {}
    for budget in LOOP_BUDGETS:
        loops = [loop for loop in found[budget.kernel] if loop.multiply_adds >= 4 and budget.is_chosen(loop)]
        sizes = (f"{len(loop.opcodes)} / {loop.multiply_adds} / {loop.count('LDG')}" for loop in loops)
        listed = ", ".join(dict.fromkeys(sizes))
        worst = max(len(loop.opcodes) / loop.multiply_adds for loop in loops)
        print_row(f"`{budget.kernel}`", budget.loops, listed, cells.show(worst, budget.ratio))


def main() -> int:
    requirements = PROJECT / "bench/sass-requirements.txt"
    subprocess.run([PROJECT / "bootstrap.sh", "venv", TOOLS, requirements], check=True)
    cells = Cells()
    print_counts(cells)
    print()
    with tempfile.TemporaryDirectory() as scratch:
        print_molecules(cells, Path(scratch))
    print()
    print_loops(cells, next(TOOLS.glob("lib/*/site-packages/nvidia/*/bin/nvdisasm")))
    return 0 if cells.all_within else 1


if __name__ == "__main__":
    sys.exit(main())
