"""A step of two large molecules, beside DGEMM and beside another build of jade.

JADE_BASELINE names the other build's `jade`. JADE_FE2S2 names a folder with the files fe2s2.fcidump and
fe2s2_512.csv; docs/screening.md says where they come from. Whatever is not named is left out.
"""

import json
import mmap
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import molecules
import numpy as np
import peers
from measure import PROGRAMS, print_header, print_row

STEPS = 2


def time_job(program: Path, job: tuple[object, ...], scratch: Path) -> tuple[float, float, int, list[float]]:
    """Returns the seconds of the set-up and of a step, the dimension and the moments."""
    output = scratch / "m.json"
    words = (program, "moments", *job, "-n", 2 * STEPS, "-o", output, "--quiet")
    subprocess.run([str(word) for word in words], check=True)
    run = json.loads(output.read_text())
    return run["seconds"]["setup"], run["seconds"]["recurrence"] / STEPS, run["dimension"], run["moments"]


def first_touch_seconds(size: int) -> float:
    """What the system takes to hand out this many fresh bytes to all cores, on huge pages."""
    cores = len(os.sched_getaffinity(0))
    with mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS) as memory:
        memory.madvise(mmap.MADV_HUGEPAGE)
        start = time.perf_counter()
        with ThreadPoolExecutor(cores) as pool:
            list(pool.map(lambda part: part.fill(0), np.array_split(np.frombuffer(memory), cores)))
        return time.perf_counter() - start


def report(scratch: Path, only: str) -> None:
    jobs: dict[str, tuple[object, ...]] = {}
    if only in "H16":
        jobs["H16"] = (molecules.write_hydrogen_chain(scratch / "h16", 16), "--interval", -9, 6)
    if only in "Fe2S2" and "JADE_FE2S2" in os.environ:
        folder = Path(os.environ["JADE_FE2S2"])
        jobs["Fe2S2"] = (folder / "fe2s2.fcidump", "-s", folder / "fe2s2_512.csv", "--interval", -118, -100)

    print_header(
        "Molecule", "Step (s)", "as TFLOP of DGEMM", "Baseline (s)", "Lead", "Set-up (s)", "First touch (s)"
    )
    for name, job in jobs.items():
        flops = peers.dgemm_flops()
        setup, step, dimension, moments = time_job(PROGRAMS / "jade", job, scratch)
        flops = max(flops, peers.dgemm_flops())
        baseline = ["-", "-"]
        # Release 0.1 cannot read the cluster's state from that file.
        if name == "H16" and "JADE_BASELINE" in os.environ:
            _, old_step, _, expected = time_job(Path(os.environ["JADE_BASELINE"]), job, scratch)
            np.testing.assert_allclose(moments, expected, atol=1e-12)
            baseline = [f"{old_step:.3g}", f"**{old_step / step:.1f}x**"]
        touch = first_touch_seconds(2 * 8 * dimension)
        print_row(
            name, f"{step:.3g}", f"{step * flops / 1e12:.2f}", *baseline, f"{setup:.2f}", f"{touch:.2f}"
        )
