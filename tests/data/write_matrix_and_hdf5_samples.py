"""Writes matrix/ and hdf5/ with the real writers. Needs NumPy, SciPy and h5py; the tests do not."""

import gzip
import io
import zipfile
from pathlib import Path

import h5py
import numpy as np
from scipy import sparse
from scipy.io import mmwrite

HERE = Path(__file__).resolve().parent
H = np.array([[1, 2 - 1j, 0, -3j], [2 + 1j, 0, 0, 0], [0, 0, -2, 4], [3j, 0, 4, 0]])
OPERATOR = "1.5 [] +\n(-0.25+0j) [X0 Z1]"


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def write_sparse(folder):
    def by_hand(name, layout, **arrays):
        np.savez_compressed(folder / name, format=layout, shape=H.shape, **arrays)

    csr, coo, bsr = sparse.csr_array(H), sparse.coo_array(H), sparse.bsr_array(H, blocksize=(2, 4))
    for matrix in (csr, coo, bsr, sparse.csc_matrix(H), sparse.dia_array(H)):
        sparse.save_npz(folder / matrix.format, matrix)
    sparse.save_npz(folder / "stored", csr, compressed=False)
    sparse.save_npz(folder / "bad_not_square", sparse.csr_array((2, 3)))

    columns = np.tile([3, 0, 2, 1], 8)
    halves = H[np.repeat(range(4), 8), columns] / 2
    by_hand("unsorted_repeats", "csr", data=halves, indices=columns.astype(">u2"), indptr=range(0, 33, 8))
    by_hand("coords", b"coo", data=coo.data, coords=coo.coords)
    by_hand("coords_fortran", b"coo", data=coo.data, coords=np.asfortranarray(coo.coords))
    by_hand("bsr_fortran", b"bsr", data=np.asfortranarray(bsr.data), indices=bsr.indices, indptr=bsr.indptr)
    padded = [[H[j - k, j] if 0 <= j - k < 4 and j < 4 else 9 for j in range(5)] for k in range(-4, 5)]
    by_hand("dia_padded", b"dia", data=np.asfortranarray(padded), offsets=range(-4, 5))
    by_hand("bad_index", b"csr", data=[1], indices=[4], indptr=[0, 1, 1, 1, 1])
    by_hand("bad_offsets", b"csr", data=[1, 1], indices=[0, 1], indptr=[0, 2, 1, 2, 2])
    by_hand("bad_lengths", b"csr", data=csr.data, indices=csr.indices[:3], indptr=csr.indptr)
    np.savez_compressed(folder / "bad_no_format", data=csr.data, indices=csr.indices, indptr=csr.indptr)


def write_dense_and_text(folder):
    np.save(folder / "dense", H)
    np.save(folder / "dense_fortran_big_endian", np.asfortranarray(H.astype(">c8")))
    np.save(folder / "bad_objects", np.array([None]))
    np.savez_compressed(folder / "dense_savez", H)
    np.savez_compressed(folder / "two_arrays", H=H, psi=np.ones(4))
    (folder / "dense.npy.gz").write_bytes(gzip.compress((folder / "dense.npy").read_bytes(), mtime=0))
    ones = np.array([[0, 1], [1, 1]])
    for name in ("bool", "int8", "float16"):
        np.save(folder / name, ones.astype(name))

    mmwrite(folder / "pattern.mtx", sparse.coo_array(ones), field="pattern")
    mmwrite(folder / "hermitian.mtx", sparse.coo_array(H), symmetry="hermitian")
    mmwrite(folder / "array.mtx", H, symmetry="hermitian")
    general = io.BytesIO()
    mmwrite(general, sparse.coo_array(H), symmetry="general")
    (folder / "general.mtx.gz").write_bytes(gzip.compress(general.getvalue(), mtime=0))
    write_zip(folder / "one_text_file.zip", {"h/": "", "h/h.mtx": general.getvalue(), "__MACOSX/._h": "x"})


def write_hdf5(folder):
    for name, options in {"single": {"libver": "latest"}, "user_block": {"userblock_size": 512}}.items():
        with h5py.File(folder / f"{name}.hdf5", "w", **options) as file:
            file.create_dataset("ham_JW-2", data=OPERATOR).attrs["nqubits"] = 2
    single = (folder / "single.hdf5").read_bytes()
    (folder / "single.hdf5.gz").write_bytes(gzip.compress(single, mtime=0))
    write_zip(folder / "single.zip", {"single.hdf5": single, "README": "A sample"})

    many = io.BytesIO()
    with h5py.File(many, "w") as file:
        for sites in range(100):
            file[f"tfim_Lx-{sites}"] = OPERATOR
    write_zip(folder / "many.zip", {"many.hdf5": many.getvalue()})

    with h5py.File(folder / "several.hdf5", "w") as file:
        file["ham_JW-2"] = OPERATOR
        file["group/inner/fixed"] = np.array(OPERATOR, "S40")
        file["group/loop"] = file["group"]
        file["alias"] = h5py.SoftLink("/ham_JW-2")
        file["graph"] = [[0, 1], [1, 2]]
        file["clauses"] = "p cnf 3 1"
        file.create_dataset("packed", data=np.array([OPERATOR], "S40"), compression="gzip")
        file.create_dataset("padded", data=OPERATOR).attrs["nqubits"] = 4
        file.create_dataset("understated", data=OPERATOR).attrs["nqubits"] = "1"
        file.create_dataset("plugin", data=np.array([OPERATOR], "S400"), compression="lzf")
        file.create_dataset("huge", (), "S2000000000")
        file["linked"] = h5py.ExternalLink("single.hdf5", "ham_JW-2")
        file["linked_group"] = h5py.ExternalLink("single.hdf5", "/")
        file.create_dataset("stored_outside", (1,), "S8", external=[("single.hdf5", 0, 8)])
        layout = h5py.VirtualLayout((1,), "S40")
        layout[:] = h5py.VirtualSource("other.hdf5", "packed", (1,))
        file.create_virtual_dataset("virtual", layout)


if __name__ == "__main__":
    write_sparse(HERE / "matrix")
    write_dense_and_text(HERE / "matrix")
    write_hdf5(HERE / "hdf5")
