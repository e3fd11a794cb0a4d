"""Each peer's fastest way to take one step, y = a H x - y with two dot products.

A peer gets prebuilt tables, real arithmetic where it has any, and its own fused update. The dot products are
MKL's, timed apart and taken over a whole block at once, which is less than jade does.
"""

import ctypes
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import qulacs
import scipy.sparse
from measure import StepTiming, best_seconds
from quspin.tools.matvec import get_matvec_function
from scipy.sparse import _sparsetools
from workloads import Array, PauliSum


@dataclass(frozen=True)
class PeerTiming:
    step: float
    mean: float
    mean_square: float


def require_agreement(name: str, jade: StepTiming, others: list[PeerTiming]) -> None:
    for other in others:
        same_mean = math.isclose(other.mean, jade.mean, abs_tol=1e-9)
        if not (same_mean and math.isclose(other.mean_square, jade.mean_square)):
            raise RuntimeError(f"{name}: a peer found {other}, and jade {jade}")


@cache
def _mkl() -> ctypes.CDLL:
    library = ctypes.CDLL(str(next(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))), ctypes.RTLD_GLOBAL)
    library.cblas_ddot.restype = ctypes.c_double
    return library


def dgemm_flops() -> float:
    """The best rate of a large matrix product, by MKL or by NumPy's OpenBLAS."""
    size = 4000
    a, b, c = np.random.default_rng(0).random((3, size, size))
    row_major, no_transpose = 101, 111
    shape = (row_major, no_transpose, no_transpose, size, size, size)
    factors = (ctypes.c_double(1), _pointer(a), size, _pointer(b), size)
    seconds = min(
        best_seconds(lambda: np.matmul(a, b, out=c), 2),
        best_seconds(lambda: _mkl().cblas_dgemm(*shape, *factors, ctypes.c_double(0), _pointer(c), size), 2),
    )
    return 2 * size**3 / seconds


def _pointer(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def _dot(a: Array, b: Array) -> float:
    return float(_mkl().cblas_ddot(a.nbytes // 8, _pointer(a), 1, _pointer(b), 1))


def _time(update: Callable[[], object], x: Array, y: Array) -> PeerTiming:
    """`update` adds H x to plus or minus y, which starts at zero."""
    update()
    mean, mean_square = _dot(y, x) / _dot(x, x), _dot(y, y) / _dot(x, x)
    return PeerTiming(
        best_seconds(update) + best_seconds(lambda: (_dot(y, y), _dot(y, x)), 0.3), mean, mean_square
    )


class _Description(ctypes.Structure):
    _fields_ = (("type", ctypes.c_int), ("mode", ctypes.c_int), ("diagonal", ctypes.c_int))


class _Complex(ctypes.Structure):
    _fields_ = (("real", ctypes.c_double), ("imaginary", ctypes.c_double))


def mkl(matrix: scipy.sparse.csr_array, x: Array) -> PeerTiming:
    no_transpose, row_major, many_calls = 10, 101, 100_000
    general = _Description(20, 42, 50)
    kind, scalar = ("z", _Complex) if np.iscomplexobj(x) else ("d", ctypes.c_double)
    handle, y, rows = ctypes.c_void_p(), np.zeros_like(x), len(x)

    def call(name: str, *arguments: object) -> None:
        if status := getattr(_mkl(), f"mkl_sparse_{name}")(*arguments):
            raise RuntimeError(f"mkl_sparse_{name} returned {status}")

    def update() -> None:
        start = (no_transpose, scalar(1), handle, general)
        if x.ndim == 1:
            call(f"{kind}_mv", *start, _pointer(x), scalar(-1), _pointer(y))
        else:
            width = x.shape[1]
            call(f"{kind}_mm", *start, row_major, _pointer(x), width, width, scalar(-1), _pointer(y), width)

    assert matrix.indices.dtype == matrix.indptr.dtype == np.int32
    arrays = (matrix.indptr, matrix.indptr[1:], matrix.indices, matrix.data)
    call(f"{kind}_create_csr", ctypes.byref(handle), 0, rows, rows, *map(_pointer, arrays))
    if x.ndim == 1:
        call("set_mv_hint", handle, no_transpose, general, many_calls)
    else:
        call("set_mm_hint", handle, no_transpose, general, row_major, x.shape[1], many_calls)
    call("optimize", handle)
    timing = _time(update, x, y)
    call("destroy", handle)
    return timing


def quspin(matrix: scipy.sparse.csr_array, x: Array) -> PeerTiming:
    # Alternating the vectors' signs turns the recurrence into y += a H x, so no pass negates y.
    legacy, y = scipy.sparse.csr_matrix(matrix), np.zeros_like(x)
    multiply = get_matvec_function(legacy)
    return _time(lambda: multiply(legacy, x, out=y, a=1.0, overwrite_out=False), x, y)


def scipy_csr(matrix: scipy.sparse.csr_array, x: Array) -> PeerTiming:
    # The routines behind `matrix @ x`, which add into y and so need no temporary.
    y, arrays = np.zeros_like(x), (matrix.indptr, matrix.indices, matrix.data)
    multiply = _sparsetools.csr_matvec if x.ndim == 1 else _sparsetools.csr_matvecs
    return _time(lambda: multiply(*matrix.shape, *x.shape[1:], *arrays, x.ravel(), y.ravel()), x, y)


def qulacs_product(operator: PauliSum, x: Array) -> PeerTiming:
    """The product alone, which is already the slowest here."""
    observable = qulacs.Observable(operator.qubits)
    for term in operator.terms:
        label = " ".join(f"{pauli} {operator.qubits - 1 - qubit}" for pauli, qubit in term.factors)
        observable.add_operator(term.coefficient, label)
    work, source, target = (qulacs.QuantumState(operator.qubits) for _ in range(3))
    source.load(x.astype(complex))
    seconds = best_seconds(lambda: observable.apply_to_state(work, source, target), 0.5)
    y = target.get_vector()
    return PeerTiming(seconds, float(np.vdot(y, x).real), float(np.vdot(y, y).real))
