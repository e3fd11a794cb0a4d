"""The distributions of the paper's figures, each known without jade."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray
from pyscf import fci, gto, scf
from pyscf.tools import fcidump

Array = NDArray[np.float64]

H4 = Path(__file__).resolve().parent.parent / "examples/h4_chain.fcidump"
H4_SPACING = 2.5
H4_HALF_WIDTH = 0.1


@dataclass(frozen=True)
class Case:
    name: str
    density: Callable[[Array], Array]
    order: int
    reach: float = 1.0
    jumps: tuple[float, ...] = ()

    def chebyshev_moments(self) -> Array:
        """On [-reach, reach], by Gauss-Legendre quadrature between the jumps."""
        nodes, weights = leggauss(1000)
        moments = np.zeros(self.order + 1)
        for lo, hi in pairwise((-self.reach, *self.jumps, self.reach)):
            x = (lo + hi) / 2 + (hi - lo) / 2 * nodes
            polynomials = np.cos(np.outer(np.arange(self.order + 1), np.arccos(x / self.reach)))
            moments += polynomials @ ((hi - lo) / 2 * weights * self.density(x))
        return moments

    def samples(self, count: int, seed: int) -> Array:
        edges = np.linspace(-self.reach, self.reach, 200_001)
        below = np.append(0, np.cumsum(self.density((edges[1:] + edges[:-1]) / 2)))
        return np.asarray(np.interp(np.random.default_rng(seed).random(count) * below[-1], below, edges))


def multimodal() -> Callable[[Array], Array]:
    """Seeded weights on eight points, under a Gaussian kernel."""
    weights = np.random.default_rng(0).uniform(0.2, 1, 8)
    centres, width = np.linspace(-0.7, 0.7, 8), 0.06
    heights = weights / (weights.sum() * width * np.sqrt(2 * np.pi))
    return lambda x: np.exp(-(((x[:, None] - centres) / width) ** 2) / 2) @ heights


def classical_cases() -> list[Case]:
    return [
        Case("Bimodal", lambda x: 21 / 8 * (1 - x**2) * (x**4 - x**3 + x**2), 20),
        Case("Multimodal", multimodal(), 50),
        Case("Uniform", lambda x: ((x > -0.6) & (x < 0.8)) / 1.4, 100, jumps=(-0.6, 0.8)),
        Case("Sigmoid", lambda x: 1 / (1 + np.exp(-5 * x)), 50),
    ]


def hartree_fock_levels(integrals: Path) -> tuple[Array, Array]:
    """Every energy of H4 and the first determinant's weight on it, by dense diagonalisation."""
    stored = fcidump.read(str(integrals), verbose=False)
    determinants, matrix = fci.direct_spin1.pspace(stored["H1"], stored["H2"], 4, (2, 2), np=36)
    energies, vectors = np.linalg.eigh(matrix)
    return energies + stored["ECORE"], vectors[list(determinants).index(0)] ** 2


def h4_case(scratch: Path) -> Case:
    """Fails unless the example file has the spectrum that PySCF finds from the geometry."""
    atoms = [("H", (0, 0, k * H4_SPACING)) for k in range(4)]
    mean_field = scf.RHF(gto.M(atom=atoms, basis="sto-6g", verbose=0)).run(conv_tol=1e-12)
    fcidump.from_scf(mean_field, str(scratch / "h4.fcidump"))
    energies, weights = hartree_fock_levels(H4)
    np.testing.assert_allclose((energies, weights), hartree_fock_levels(scratch / "h4.fcidump"), atol=1e-6)

    def density(x: Array) -> Array:
        return np.asarray(H4_HALF_WIDTH / np.pi / ((x[:, None] - energies) ** 2 + H4_HALF_WIDTH**2) @ weights)

    return Case("H4", density, 100, reach=3.0)
