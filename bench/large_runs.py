"""Two 32-qubit jobs from start to finish: time and peak memory."""

import json
from pathlib import Path

import molecules
from measure import jade_peak_bytes, print_header, print_row


def report(scratch: Path, only: str) -> None:
    print_header(
        "Job",
        "Dimension",
        "Set-up (s)",
        "Recurrence (s)",
        "Peak memory (GiB)",
        "Two vectors (GiB)",
    )
    # H16 is given its interval, since the search would add another 30 products.
    for name, order, extra in (
        ("Heisenberg ring, 32 sites", 20, ()),
        ("H16 chain", 100, ("--interval", -9, 6)),
    ):
        if only not in name:
            continue
        source = molecules.write_hydrogen_chain(scratch / "h16", 16) if "H16" in name else "heisenberg:32"
        peak = jade_peak_bytes("moments", source, "-n", order, *extra, "-o", scratch / "m.json")
        run = json.loads((scratch / "m.json").read_text())
        seconds = (f"{run['seconds'][stage]:.0f}" for stage in ("setup", "recurrence"))
        print_row(
            f"{name}, order {order}",
            f"{run['dimension']:,}",
            *seconds,
            f"{peak / 2**30:.2f}",
            f"{run['dimension'] / 2**26:.2f}",
        )
