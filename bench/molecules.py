"""Molecules from PySCF, and PySCF's kernels as peers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.linalg
from pyscf import fci, gto, mcscf, scf
from pyscf.tools import fcidump
from workloads import Array


def write_active_space(
    path: Path, atoms: str, basis: str, orbitals: int, electrons: int, spin: int = 0
) -> Path:
    """Canonical orbitals around the Fermi level, labelled in the largest abelian subgroup."""
    molecule = gto.M(atom=atoms, basis=basis, spin=spin, symmetry=True, verbose=0)
    if molecule.groupname == "Dooh":
        molecule.build(symmetry="D2h")
    active = mcscf.CASCI(scf.RHF(molecule).run(), orbitals, electrons)
    one_body, constant = active.get_h1eff()
    irreps = active.mo_coeff.orbsym[active.ncore : active.ncore + orbitals]
    fcidump.from_integrals(
        str(path), one_body, active.get_h2eff(), orbitals, electrons, constant, spin, irreps, 1e-13
    )
    return path


@dataclass(frozen=True)
class Kernel:
    """A product with its tables built, the Hartree-Fock vector, and a random one that it accepts."""

    multiply: Callable[[Array], Array]
    start: Array
    random: Array
    constant: float
    state: str


def write_hydrogen_chain(path: Path, atoms: int) -> Path:
    """In STO-6G, with the atoms 1.8 angstrom apart."""
    chain = "; ".join(f"H 0 0 {1.8 * atom}" for atom in range(atoms))
    return write_active_space(path, chain, "sto-6g", atoms, atoms)


def kernel_names(path: Path) -> list[str]:
    data = fcidump.read(str(path), verbose=False)
    return (
        ["direct_spin1"]
        + ["direct_spin0"] * (data["MS2"] == 0)
        + ["direct_spin1_symm"] * (len(set(data["ORBSYM"])) > 1)
    )


def prepare(path: Path, name: str) -> Kernel:
    data = fcidump.read(str(path), verbose=False)
    n, irreps = data["NORB"], np.array(data["ORBSYM"])
    alpha, beta = electrons = ((data["NELEC"] + data["MS2"]) // 2, (data["NELEC"] - data["MS2"]) // 2)
    integrals = fci.direct_spin1.absorb_h1e(data["H1"], data["H2"], n, electrons, 0.5)
    links = tuple(fci.cistring.gen_linkstr_index_trilidx(range(n), count) for count in electrons)
    random = np.random.default_rng(0).normal(size=[len(link) for link in links])
    start = np.zeros_like(random)
    start[0, 0] = 1
    extra: tuple[object, ...] = (links,)
    if name == "direct_spin0":
        random, extra = random + random.T, (links[0],)
    elif name == "direct_spin1_symm":
        irrep = int(np.bitwise_xor.reduce(irreps[beta:alpha], initial=0))
        allowed = np.hstack(fci.direct_spin1_symm.sym_allowed_indices(electrons, irreps, irrep))
        random, start, extra = random.ravel()[allowed], start.ravel()[allowed], (links, irreps, irrep)
    contract = getattr(fci, name).contract_2e
    state = "det:" + "2" * beta + "a" * (alpha - beta) + "0" * (n - alpha)
    return Kernel(
        lambda x: np.asarray(contract(integrals, x, n, electrons, *extra)),
        start,
        random,
        data["ECORE"],
        state,
    )


def chebyshev_moments(kernel: Kernel, order: int) -> tuple[tuple[float, float], list[float]]:
    """What `jade moments` does: 30 Lanczos steps for the interval, then two moments a product."""
    diagonal: list[float] = []
    couplings = [0.0]
    x, previous = kernel.random / np.linalg.norm(kernel.random), 0 * kernel.random
    for _ in range(30):
        y = kernel.multiply(x) - couplings[-1] * previous
        diagonal.append(float(np.vdot(x, y)))
        y -= diagonal[-1] * x
        couplings.append(float(np.linalg.norm(y)))
        previous, x = x, y / couplings[-1]
    levels = scipy.linalg.eigvalsh_tridiagonal(diagonal, couplings[1:-1])
    centre, half_width = (levels[-1] + levels[0]) / 2, 1.2 * (levels[-1] - levels[0]) / 2

    moments = [1.0]
    x, previous = kernel.start, 0 * kernel.start
    for step in range(order // 2):
        previous, x = x, (kernel.multiply(x) - centre * x) * (min(step + 1, 2) / half_width) - previous
        overlap = float(np.vdot(x, previous))
        moments += [2 * overlap - moments[1] if step else overlap, 2 * float(np.vdot(x, x)) - 1]
    return (centre - half_width + kernel.constant, centre + half_width + kernel.constant), moments
