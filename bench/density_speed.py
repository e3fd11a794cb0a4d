"""The whole `jade density` command beside the one call to NumPy's chebval."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from measure import best_seconds, print_header, print_row, run_jade
from numpy.polynomial.chebyshev import chebpts1, chebval, chebvander
from numpy.typing import NDArray

POINTS = 1_000_000
ORDER = 2000

# Each peak as a function of distance over width, and a width near the narrowest that the order resolves, as a
# share of the interval's half-width.
PEAKS: dict[str, tuple[Callable[[NDArray[np.float64]], NDArray[np.float64]], float]] = {
    "gaussian": (lambda z: np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), 0.004),
    "lorentzian": (lambda z: 1 / (np.pi * (1 + z**2)), 0.012),
}


def contract(shape: str, moments: list[float], x: float) -> float:
    """The broadened density per unit of x, from the peak's own Chebyshev series."""
    peak, width = PEAKS[shape]
    nodes = chebpts1(ORDER + 1)
    series = 2 * (peak((x - nodes) / width) / width) @ chebvander(nodes, ORDER) / len(nodes)
    series[0] /= 2
    return float(np.dot(series, moments))


def report(scratch: Path, only: str) -> None:
    moments_path = scratch / "moments.json"
    run_jade("moments", "heisenberg:14", "--state", "random", "-n", ORDER, "-o", moments_path)
    stored = json.loads(moments_path.read_text())
    lo, hi = stored["interval"]
    coefficients = 2 * np.array(stored["moments"])
    coefficients[0] /= 2
    x = (np.arange(POINTS) + 0.5) * 2 / POINTS - 1
    numpy_seconds = best_seconds(lambda: chebval(x, coefficients), 2)
    sample = x[::997]
    expected = chebval(sample, coefficients) / (np.pi * (hi - lo) / 2 * np.sqrt(1 - sample**2))

    print_header(f"{POINTS:,} points from order {ORDER}", "jade (s)", "chebval (s)", "Lead")
    for suffix in (".npy", ".csv"):
        if only in (name := f"Written as {suffix}"):
            table = scratch / f"density{suffix}"
            seconds = best_seconds(partial(run_jade, "density", moments_path, "--grid", POINTS, "-o", table))
            written = np.load(table) if suffix == ".npy" else np.loadtxt(table, delimiter=",", skiprows=1)
            np.testing.assert_allclose(written[::997, 1], expected, atol=1e-8)
            print_row(name, f"{seconds:.3g}", f"{numpy_seconds:.3g}", f"**{numpy_seconds / seconds:.0f}x**")

    half_width = (hi - lo) / 2
    for shape, (_, width) in PEAKS.items():
        if only in (name := f"With a {shape.title()}, as .npy"):
            table = scratch / "broadened.npy"
            flags = ("--broaden", f"{shape}:{width * half_width}", "--grid", POINTS, "-o", table)
            seconds = best_seconds(partial(run_jade, "density", moments_path, *flags))
            for energy, density, _ in np.load(table)[:: POINTS // 5]:
                exact = contract(shape, stored["moments"], (energy - lo) / half_width - 1) / half_width
                np.testing.assert_allclose(density, exact, atol=1e-8)
            print_row(name, f"{seconds:.3g}", f"{numpy_seconds:.3g}", f"{numpy_seconds / seconds:.0f}x")
