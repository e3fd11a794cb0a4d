"""A step of two large molecules, beside DGEMM and beside another build of jade.

JADE_BASELINE names the other build's `jade`. JADE_FE2S2 names a folder with the files fe2s2.fcidump and
fe2s2_512.csv; docs/screening.md says where they come from. Whatever is not named is left out.
"""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import molecules
import numpy as np
import peers
from measure import PROGRAMS, print_header, print_row

STEPS = 2
ROUNDS = 3


@dataclass(frozen=True)
class Run:
    setup: float
    setup_in_system: float
    step: float
    moments: list[float]


def time_job(program: Path, job: tuple[object, ...], scratch: Path) -> Run:
    output = scratch / "m.json"
    words = (program, "moments", *job, "-n", 2 * STEPS, "-o", output, "--quiet")
    before = os.times().children_system
    subprocess.run([str(word) for word in words], check=True)
    # The steps make no system calls, and all cores share the first touch of the vectors.
    in_system = (os.times().children_system - before) / len(os.sched_getaffinity(0))
    run = json.loads(output.read_text())
    return Run(run["seconds"]["setup"], in_system, run["seconds"]["recurrence"] / STEPS, run["moments"])


def report(scratch: Path, only: str) -> None:
    jobs: dict[str, tuple[object, ...]] = {}
    if only in "H16":
        jobs["H16"] = (molecules.write_hydrogen_chain(scratch / "h16", 16), "--interval", -9, 6)
    if only in "Fe2S2" and "JADE_FE2S2" in os.environ:
        folder = Path(os.environ["JADE_FE2S2"])
        jobs["Fe2S2"] = (folder / "fe2s2.fcidump", "-s", folder / "fe2s2_512.csv", "--interval", -118, -100)

    print_header(
        "Molecule",
        "Step (s)",
        "as TFLOP of DGEMM",
        "Baseline (s)",
        "Lead",
        "Set-up (s)",
        "of it in the system",
    )
    for name, job in jobs.items():
        # The builds take turns, so that a change in the host's load meets both.
        compares = name == "H16" and "JADE_BASELINE" in os.environ
        flops = peers.dgemm_flops()
        own, old = [], []
        for _ in range(ROUNDS if compares else 1):
            own.append(time_job(PROGRAMS / "jade", job, scratch))
            if compares:
                old.append(time_job(Path(os.environ["JADE_BASELINE"]), job, scratch))
                np.testing.assert_allclose(own[-1].moments, old[-1].moments, atol=1e-12)
        flops = max(flops, peers.dgemm_flops())
        step = min(run.step for run in own)
        old_step = min((run.step for run in old), default=None)
        print_row(
            name,
            f"{step:.3g}",
            f"{step * flops / 1e12:.2f}",
            *((f"{old_step:.3g}", f"**{old_step / step:.1f}x**") if old_step else "--"),
            f"{min(run.setup for run in own):.2f}",
            f"{min(run.setup_in_system for run in own):.2f}",
        )
