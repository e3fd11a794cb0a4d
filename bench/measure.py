"""Clocks, tables, and calls to the built programs."""

import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

BUILDS = Path(__file__).resolve().parent.parent / "build"
PROGRAMS = BUILDS / "release/bin"


def best_seconds(action: Callable[[], object], budget: float = 1.0) -> float:
    """The best of several calls, after other thread pools have gone idle. A very slow call is made once."""
    time.sleep(0.3)
    times: list[float] = []
    while sum(times) < budget or (len(times) < 3 and sum(times) < 5 * budget):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print("|" + "---|" * len(names))


@dataclass(frozen=True)
class StepTiming:
    step: float
    triad: float
    doubles: float
    bytes_per_double: float
    mean: float
    mean_square: float


def time_jade_step(*arguments: object, preset: str = "release") -> StepTiming:
    """The arguments are those of step_timer.cpp."""
    time.sleep(0.3)
    command = [str(word) for word in (BUILDS / preset / "bin/jade_step_timer", *arguments)]
    return StepTiming(
        **json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    )


def run_jade(*arguments: object) -> bytes:
    """Returns what it printed."""
    return subprocess.check_output([PROGRAMS / "jade", *map(str, arguments), "--quiet"])


def jade_peak_bytes(*arguments: object) -> int:
    """Through GNU time, since a child of this process would inherit its peak."""
    command = ["time", "--format=%M", str(PROGRAMS / "jade"), *map(str, arguments), "--quiet"]
    return 1024 * int(subprocess.run(command, check=True, capture_output=True).stderr.split()[-1])
