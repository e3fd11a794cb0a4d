"""Prints benchmark tables in Markdown. Start it through bench/run, on an idle machine."""

import argparse
import os
import platform
import re
import tempfile
from pathlib import Path

import density_speed
import large_molecules
import large_runs
import molecule_speed
import paper
import rank_speed
import reader_speed
import scaling
import screen_speed
import sector_speed
import spin_jobs
import step_speed

SECTIONS = {
    "steps": step_speed.report,
    "density": density_speed.report,
    "scaling": scaling.report,
    "molecules": molecule_speed.report,
    "clusters": large_molecules.report,
    "sectors": sector_speed.report,
    "jobs": spin_jobs.report,
    "screen": screen_speed.report,
    "readers": reader_speed.report,
    "paper": paper.report,
    "ranks": rank_speed.report,
    "large": large_runs.report,
}


def processor() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return named[1] if named else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="run the rows whose name holds this text")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")

    print(f"{processor()}, {len(os.sched_getaffinity(0))} cores")
    for name in options.sections or SECTIONS:
        print(f"\n## {name}\n")
        with tempfile.TemporaryDirectory() as scratch:
            SECTIONS[name](Path(scratch), options.only)


if __name__ == "__main__":
    main()
