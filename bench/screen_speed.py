"""The whole `jade screen` command at order 2000, beside the plain Gauss-Radau bracket through LAPACK."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import scipy.linalg
from measure import best_seconds, print_header, print_row, run_jade
from numpy.polynomial.chebyshev import chebvander

ORDER = 2000
BELOW = -2.0


def lapack_bounds(moments: np.ndarray, x: float) -> tuple[float, float]:
    """In double precision, so without a guarantee: a Cholesky factor, then a tridiagonal eigenproblem."""
    padded = moments.copy()
    padded[0] += 1e-8
    k = np.arange(len(moments) // 2 + 1)
    factor = scipy.linalg.cholesky((padded[k[:, None] + k] + padded[abs(k[:, None] - k)]) / 2)
    times_x = np.where(k[:-1] == 0, 1.0, 0.5)
    couplings = times_x * factor.diagonal()[1:] / factor.diagonal()[:-1]
    ratios = times_x * factor.diagonal(1) / factor.diagonal()[:-1]
    values = scipy.linalg.solve_triangular(factor, chebvander(x, k[-1])[0], trans="T")
    diagonal = np.append(np.diff(ratios, prepend=0), x - couplings[-1] * values[-2] / values[-1])
    nodes, vectors = scipy.linalg.eigh_tridiagonal(diagonal, couplings)
    weights = padded[0] * vectors[0] ** 2
    fixed = int(np.argmin(abs(nodes - x)))
    return weights[:fixed].sum(), weights[: fixed + 1].sum()


def report(scratch: Path, only: str) -> None:
    print_header(f"Screening at order {ORDER}", "jade (s)", "LAPACK, unguaranteed (s)", "Ratio")
    path = scratch / "moments.json"
    for name, state in [("Exact moments", "random"), ("With standard errors", "trace")]:
        if only in name:
            run_jade("moments", "heisenberg:14", "--state", state, "-n", ORDER, "-o", path)
            stored = json.loads(path.read_text())
            lo, hi = stored["interval"]
            peer = partial(lapack_bounds, np.array(stored["moments"]), (2 * BELOW - lo - hi) / (hi - lo))
            command = partial(run_jade, "screen", path, "--below", BELOW, "--json")
            (bounds,) = json.loads(command())["states"]
            assert bounds["lower"] <= sum(peer()) / 2 <= bounds["upper"]
            seconds, peer_seconds = best_seconds(command), best_seconds(peer)
            print_row(name, f"{seconds:.2g}", f"{peer_seconds:.2g}", f"{peer_seconds / seconds:.2g}x")
