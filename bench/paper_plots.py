"""Draws the paper's figures as small SVG files that are the same on every run."""

from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from paper_cases import Array, Case

STYLE = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "path.simplify_threshold": 0.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "jade",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, PINK, ORANGE, GREEN, RED = "#0072b2", "#cc79a7", "#e69f00", "#009e73", "#d55e00"


@dataclass(frozen=True)
class Curve:
    label: str
    x: Array
    density: Array


def draw_panel(axes: Axes, title: str, case: Case, curves: list[Curve], colours: list[str]) -> None:
    """The exact curve is a wide band, so that an estimate on top of it stays visible."""
    x = curves[0].x
    exact = case.density(x)
    axes.axhline(0, color="0.85", linewidth=0.6)
    axes.plot(x, exact, color="0.78", linewidth=4.5, label="Exact")
    for rank, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
        axes.plot(curve.x, curve.density, color=colour, label=curve.label, zorder=10 - rank)
    axes.set(title=title, xlim=(-case.reach, case.reach), ylim=(-0.2 * exact.max(), 1.25 * exact.max()))


def unnamed(curves: list[Curve]) -> list[Curve]:
    """Without the method's name, for a panel whose title gives it."""
    return [Curve(curve.label.partition(", ")[2], curve.x, curve.density) for curve in curves]


def draw_h4(case: Case, gram_charlier: list[Curve], closed_forms: list[Curve], path: Path) -> None:
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(10, 4.2), layout="constrained")
        left, right = figure.subplots(1, 2)
        draw_panel(left, "(a) Gram-Charlier", case, unnamed(gram_charlier), [GREEN, RED])
        draw_panel(right, "(b) JADE", case, unnamed(closed_forms[::-1]), [BLUE, GREEN, PINK, RED, ORANGE])
        left.set(ylabel="Density (1 / hartree)", ylim=(-4, 6))
        for axes in (left, right):
            axes.set(xlabel="Energy (hartree)", xlim=(-3, 1.5))
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, columnspacing=1)
        figure.savefig(path, metadata={"Date": None})


def draw_classical(panels: list[tuple[Case, list[Curve]]], path: Path) -> None:
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(10, 7), layout="constrained")
        for letter, axes, (case, curves) in zip("abcd", figure.subplots(2, 2).flat, panels, strict=True):
            title = f"({letter}) {case.name}, order {case.order}"
            draw_panel(axes, title, case, curves, [BLUE, PINK, ORANGE, GREEN, RED])
            axes.set(xlabel="x", ylabel="Density", xticks=[-1, -0.5, 0, 0.5, 1])
        handles, labels = axes.get_legend_handles_labels()
        names = [label.partition(", order")[0] for label in labels]
        figure.legend(handles, names, loc="outside upper center", ncols=3)
        figure.savefig(path, metadata={"Date": None})
