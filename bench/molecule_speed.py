"""Molecules: jade beside each of PySCF's kernels that is valid, per step and for the whole job."""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import molecules
import numpy as np
import peers
from measure import best_seconds, print_header, print_row, run_jade, time_jade_step

DATA = Path(__file__).resolve().parent / "data"
KERNELS = ("direct_spin1", "direct_spin0", "direct_spin1_symm")
ACTIVE_SPACES = {
    "N2, 10 electrons in 14 orbitals": ("N 0 0 0; N 0 0 1.1", "cc-pvdz", 14, 10, 0),
    "H2O, 8 electrons in 14 orbitals": ("O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", "cc-pvdz", 14, 8, 0),
    "O2 triplet, 12 electrons in 13 orbitals": ("O 0 0 0; O 0 0 1.21", "cc-pvdz", 13, 12, 2),
}
# PySCF takes several minutes over the whole job for H14.
WHOLE_JOBS = ("h12_uneven", "h12_chain")


def time_kernel(kernel: molecules.Kernel) -> float:
    """The product alone: PySCF's update and dot products are not counted."""
    return best_seconds(partial(kernel.multiply, kernel.random))


def compare_step(name: str, path: Path) -> tuple[float, str]:
    """Returns jade's time and PySCF's fastest kernel."""
    seconds = {key: time_kernel(molecules.prepare(path, key)) for key in molecules.kernel_names(path)}
    fastest = min(seconds, key=seconds.__getitem__)
    kernel = molecules.prepare(path, fastest)
    product = kernel.multiply(kernel.start) + kernel.constant * kernel.start
    jade = time_jade_step(path, kernel.state, 1, "symmetry")
    peers.require_agreement(
        name,
        jade,
        [peers.PeerTiming(0, float(np.vdot(product, kernel.start)), float(np.vdot(product, product)))],
    )
    cells = (f"{seconds[key]:.3g}" if key in seconds else "-" for key in KERNELS)
    print_row(name, f"{jade.step:.3g}", *cells, f"**{seconds[fastest] / jade.step:.1f}x**")
    return jade.step, fastest


def compare_whole_job(name: str, path: Path, kernel_name: str, scratch: Path) -> None:
    start = time.perf_counter()
    kernel = molecules.prepare(path, kernel_name)
    interval, expected = molecules.chebyshev_moments(kernel, 100)
    pyscf_seconds = time.perf_counter() - start
    command: Callable[..., object] = partial(
        run_jade, "moments", path, "--state", kernel.state, "-o", scratch / "m.json"
    )
    seconds = best_seconds(command, 0.5)
    command("--interval", *interval)
    np.testing.assert_allclose(json.loads((scratch / "m.json").read_text())["moments"], expected, atol=1e-9)
    print_row(name, f"{seconds:.3g}", f"{pyscf_seconds:.3g}", f"**{pyscf_seconds / seconds:.1f}x**")


def report(scratch: Path, only: str) -> None:
    paths = {path.stem: path for path in sorted(DATA.glob("*.fcidump")) if only in path.stem}
    for number, (name, recipe) in enumerate(ACTIVE_SPACES.items()):
        if only in name:
            paths[name] = molecules.write_active_space(scratch / f"{number}.fcidump", *recipe)

    print_header("Seconds per step", "jade", *(f"`{key}`" for key in KERNELS), "Lead")
    results = {name: compare_step(name, path) for name, path in paths.items()}
    if "h12_chain" in results:
        own = time_jade_step(DATA / "h12_chain_jw.txt", "bits:" + "1" * 12 + "0" * 12, 1, "symmetry").step
        print_row(
            "h12_chain as a Pauli sum",
            f"{own:.3g}",
            *"---",
            f"{results['h12_chain'][0] / own:.2f} of the FCIDUMP's speed",
        )

    print()
    print_header("Seconds from the file to order 100", "jade", "PySCF", "Lead")
    for name in WHOLE_JOBS:
        if name in results:
            compare_whole_job(name, paths[name], results[name][1], scratch)
