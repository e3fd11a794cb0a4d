"""The whole `jade info` command beside OpenFermion's and SciPy's readers, on files in the page cache."""

import re
import time
from functools import partial
from pathlib import Path

import numpy as np
from measure import best_seconds, print_header, print_row, run_jade
from scipy import sparse
from scipy.io import mmread, mmwrite

QUBITS = 40
WEIGHT = 6
TERMS = (10**5, 10**6)
ENTRIES = (10**6, 10**7)
ENTRIES_PER_ROW = 10


def write_pauli_sum(path: Path, terms: int) -> None:
    """As OpenFermion's save_operator writes plain text."""
    random = np.random.default_rng(1)
    qubits = np.sort(random.random((terms, QUBITS)).argsort()[:, :WEIGHT])
    letters = random.choice(list("XYZ"), (terms, WEIGHT))
    lines = (
        f"({value!r}+0j) [{' '.join(map('{}{}'.format, word, places))}]"
        for value, word, places in zip(
            random.normal(size=terms).tolist(), letters.tolist(), qubits.tolist(), strict=True
        )
    )
    path.write_text("QubitOperator:\n" + " +\n".join(lines))


def write_matrix(path: Path, entries: int, symmetry: str) -> None:
    """Random places, which is the worst case for the cache, listed row by row."""
    random = np.random.default_rng(1)
    rows = entries // ENTRIES_PER_ROW
    pairs = entries // 2 if symmetry == "general" else entries
    places = random.integers(rows, size=(2, pairs))
    half = sparse.coo_array((random.normal(size=pairs), tuple(places)), shape=(rows, rows))
    mmwrite(path, (half + half.T).tocsr(), symmetry=symmetry)


def info(path: Path) -> str:
    return run_jade("info", path, "--no-symmetry").decode()


def require_count(path: Path, count: int) -> None:
    """Both readers must have found as many terms or entries."""
    shown = info(path)
    if not re.search(rf"\b{count}\b", shown.replace(",", "")):
        raise AssertionError(f"the peer read {count} terms or entries, but jade says:\n{shown}")


def report_pauli(scratch: Path, only: str) -> None:
    print_header("Pauli text", "jade (s)", "load_operator (s)", "Lead")
    for terms in TERMS:
        if only in (name := f"{terms:,} terms"):
            # Importing it takes seconds, which the other sections need not pay.
            from openfermion import load_operator

            path = scratch / "sum.data"
            write_pauli_sum(path, terms)
            seconds = best_seconds(partial(info, path))
            start = time.perf_counter()
            operator = load_operator(path.name, str(scratch), plain_text=True)
            peer = time.perf_counter() - start
            require_count(path, len(operator.terms))
            print_row(name, f"{seconds:.3g}", f"{peer:.3g}", f"**{peer / seconds:.1f}x**")


def read_compressed(path: Path) -> int:
    return int(mmread(path).tocsr().nnz)


def report_matrices(scratch: Path, only: str) -> None:
    print_header("Matrix Market", "jade (s)", "mmread (s)", "Lead", "mmread and tocsr (s)", "Lead")
    for symmetry in ("general", "symmetric"):
        for entries in ENTRIES:
            if only in (name := f"{entries:,} entries, {symmetry}"):
                path = scratch / "matrix.mtx"
                write_matrix(path, entries, symmetry)
                require_count(path, read_compressed(path))
                seconds = best_seconds(partial(info, path))
                cells = []
                for reader in (mmread, read_compressed):
                    peer = best_seconds(partial(reader, path))
                    cells += [f"{peer:.3g}", f"{peer / seconds:.2f}x"]
                print_row(name, f"{seconds:.3g}", *cells)


def report(scratch: Path, only: str) -> None:
    report_pauli(scratch, only)
    print()
    report_matrices(scratch, only)
