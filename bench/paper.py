"""Redraws the paper's figures 2 and 3 into docs/ through the jade command, and prints each method's error."""

import subprocess
from pathlib import Path

import numpy as np
from measure import PROGRAMS, best_seconds, print_header, print_row, run_jade
from paper_cases import H4, H4_HALF_WIDTH, Case, classical_cases, h4_case
from paper_plots import Curve, draw_classical, draw_h4

DOCS = Path(__file__).resolve().parent.parent / "docs"
POINTS = 2000
FINE_POINTS = 200_001
SAMPLES = 10_000


def measure(case: Case, label: str, scratch: Path, *command: object) -> Curve:
    """Runs a command that writes a density, and prints its row."""
    table = scratch / "density.npy"

    def run(end: float, points: int) -> str:
        words = (PROGRAMS / "jade", *command, "--range", -end, end, "--grid", points, "-o", table)
        return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True).stderr

    # Each cell's weight comes from the distribution function, which is finite where the closed form is not.
    remark = " (not converged)" if "not converge" in run(case.reach, FINE_POINTS) else ""
    edges, _, cumulative = np.load(table)[:, :3].T
    exact = np.diff(edges) * case.density((edges[1:] + edges[:-1]) / 2)
    error = np.abs(np.diff(cumulative) - exact).sum()

    seconds = best_seconds(lambda: run(0.99 * case.reach, POINTS), 0.1)
    print_row(case.name, label + remark, f"{error:.1e}", f"{1000 * seconds:.0f}")
    x, density = np.load(table)[:, :2].T
    return Curve(label, x, density)


def import_moments(case: Case, scratch: Path) -> Path:
    listed, moments = scratch / "moments.txt", scratch / "moments.json"
    np.savetxt(listed, case.chebyshev_moments())
    run_jade("import", "--from", "chebyshev", listed, "--interval", -case.reach, case.reach, "-o", moments)
    return moments


def cumulant_series(
    case: Case, moments: Path, scratch: Path, method: str, counts: tuple[int, int]
) -> list[Curve]:
    command = ("density", moments, "--method", method.lower())
    return [measure(case, f"{method}, {n} cumulants", scratch, *command, "-n", n) for n in counts]


def figure_2(scratch: Path) -> None:
    case = h4_case(scratch)
    moments = import_moments(case, scratch)
    closed_forms = [
        measure(case, f"JADE, order {n}", scratch, "density", moments, "-n", n) for n in range(20, 101, 20)
    ]
    gram_charlier = cumulant_series(case, moments, scratch, "Gram-Charlier", (6, 12))
    cumulant_series(case, moments, scratch, "Edgeworth", (6, 12))
    for n in (20, 100):
        measure(
            case, f"Maximum entropy, order {n}", scratch, "density", moments, "--method", "maxent", "-n", n
        )
    draw_h4(case, gram_charlier, closed_forms, DOCS / "paper_figure2.svg")

    run_jade("moments", H4, "--state", "hf", "-n", 100, "-o", moments)
    measure(case, "Moments of H, order 100", scratch, "density", moments)
    for n in (6, 12):
        label = f"Moments of H, Gram-Charlier, {n} cumulants"
        measure(case, label, scratch, "density", moments, "--method", "gram-charlier", "-n", n)
    broaden = ("--broaden", f"lorentzian:{H4_HALF_WIDTH}")
    for n in (20, 100):
        measure(case, f"Moments of H, order {n}, `--broaden`", scratch, "density", moments, "-n", n, *broaden)


def figure_3_panel(case: Case, scratch: Path) -> list[Curve]:
    moments = import_moments(case, scratch)
    np.save(samples := scratch / "samples.npy", case.samples(SAMPLES, seed=1))
    curves = [
        measure(case, f"JADE, order {case.order}", scratch, "density", moments),
        measure(
            case, f"Maximum entropy, order {case.order}", scratch, "density", moments, "--method", "maxent"
        ),
        measure(case, f"KDE, {SAMPLES:,} samples", scratch, "kde", samples),
        *cumulant_series(case, moments, scratch, "Gram-Charlier", (5, 10)),
    ]
    cumulant_series(case, moments, scratch, "Edgeworth", (5, 10))
    return curves


def report(scratch: Path, only: str) -> None:
    print_header("Distribution", "Method", "L1 error", "Time (ms)")
    if only in "H4":
        figure_2(scratch)
    cases = classical_cases()
    panels = [(case, figure_3_panel(case, scratch)) for case in cases if only in case.name]
    if len(panels) == len(cases):
        draw_classical(panels, DOCS / "paper_figure3.svg")
