"""Molecules whose opposite-spin kernel bench/kernel_counts.py counts.

The kernel's work depends only on the numbers of orbitals and electrons and on the orbitals' irreps. A
molecule that the project does not hold therefore gets seeded integrals of its shape.
"""

import random
from collections.abc import Sequence
from itertools import combinations_with_replacement
from pathlib import Path

# Irreps multiply by XOR. N2's are those of its cc-pVDZ orbitals 3 to 16 in D2h, as PySCF numbers them.
SHAPES = {
    "H16": (16, [0, 1] * 8),
    "N2": (10, [0, 5, 0, 6, 7, 2, 3, 5, 0, 6, 7, 0, 2, 3]),
    "Fe2S2": (30, [0] * 20),
}


def write_seeded(path: Path, electrons: int, irreps: Sequence[int]) -> None:
    numbers = random.Random(0)
    pairs = list(combinations_with_replacement(range(len(irreps)), 2))
    lines = [f"&FCI NORB={len(irreps)},NELEC={electrons},MS2=0,", "&END"]
    lines += [
        f"{numbers.uniform(0.01, 0.1)} {q + 1} {p + 1} {s + 1} {r + 1}"
        for (r, s), (p, q) in combinations_with_replacement(pairs, 2)
        if irreps[p] ^ irreps[q] == irreps[r] ^ irreps[s]
    ]
    lines += [f"{p - len(irreps)} {p + 1} {p + 1} 0 0" for p in range(len(irreps))]
    path.write_text("\n".join([*lines, "0 0 0 0 0", ""]))


def fcidump_of(name: str, scratch: Path) -> Path:
    if name not in SHAPES:
        return Path(__file__).parent / f"data/{name}.fcidump"
    write_seeded(scratch / name, *SHAPES[name])
    return scratch / name
