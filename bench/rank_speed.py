"""Ranks beside threads on this machine: time, memory, and the bytes sent beside the manual's model."""

import json
import subprocess
from operator import itemgetter
from pathlib import Path
from typing import Any

from measure import PROGRAMS, print_header, print_row

DATA = Path(__file__).resolve().parent / "data"
MPIRUN = [
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--bind-to",
    "none",
    "--mca",
    "btl",
    "self,vader",
]
ROUNDS = 5
WORKLOADS: dict[str, list[Any]] = {
    "Ising ring, 26 qubits": ["ising:26,hz=0.8"],
    "h14_uneven": [DATA / "h14_uneven.fcidump"],
    "h14_chain": [DATA / "h14_chain.fcidump"],
    "XXZ ring, 26 sites, in its sector": ["xxz:26,disorder=0.5"],
    "Anderson 160^3": ["anderson:160x160x160", "--state", "random"],
}


def bench(job: list[Any], ranks: int, threads: int) -> dict[str, Any]:
    launcher = [*MPIRUN, "-n", ranks] if ranks > 1 else []
    command = [*launcher, PROGRAMS / "jade", "bench", *job, "--threads", threads, "--json", "--quiet"]
    (run,) = json.loads(subprocess.check_output(list(map(str, command))))["runs"]
    return dict(run)


def vectors_sent(run: dict[str, Any]) -> str:
    return f"{2 * run['bytes_sent'] / run['vector_bytes']:.2f}"


def report(scratch: Path, only: str) -> None:
    del scratch
    print_header(
        "Seconds per step", "1 rank, 2 threads", "2 ranks, 1 thread", "Ratio", "In exchange", "Vectors sent"
    )
    for name, job in WORKLOADS.items():
        if only in name:
            # Ranks wait for the slower core, so a busy host can spoil a single round.
            rounds = [(bench(job, 1, 2), bench(job, 2, 1)) for _ in range(ROUNDS)]
            alone, pair = (
                min(runs, key=itemgetter("seconds_per_step")) for runs in zip(*rounds, strict=True)
            )
            seconds = alone["seconds_per_step"], pair["seconds_per_step"]
            print_row(
                name,
                *(f"{s:.3g}" for s in seconds),
                f"**{seconds[1] / seconds[0]:.2f}**",
                f"{pair['exchange_seconds']:.2g}",
                vectors_sent(pair),
            )
    print()
    print_header("Job", "Ranks", "Share of two vectors (MiB)", "Peak of a rank (MiB)", "Vectors sent")
    for name, job, counts in [
        ("Ising ring, 28 qubits", ["ising:28,hz=0.8"], [3, 4, 8, 16]),
        ("h14_uneven", WORKLOADS["h14_uneven"], [1, 2, 4]),
    ]:
        for ranks in counts if only in name else []:
            run = bench(job, ranks, 1)
            print_row(
                name,
                ranks,
                f"{run['vector_bytes'] / ranks / 2**20:.0f}",
                f"{run['peak_bytes'] / 2**20:.0f}",
                vectors_sent(run),
            )
