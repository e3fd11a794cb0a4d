"""Runs the examples of the README and docs/, and checks what they print. No block goes unaccounted for."""

import contextlib
import doctest
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "fronts/cli"))

from harness import JADE, PROJECT, CommandTest

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
LANGUAGES = {"console", "sh", "pycon", "python", "cpp", "c", "fortran", "cmake", "json", "text"}

# The lines of `sh` blocks, which show no output. Where a number is given, it follows from the model by hand.
PRINTS = {
    "jade run heisenberg:24 --state neel -n 200": r"Mean energy  -6\nSpread       2.44949 ",
    "jade run anderson:60x60x60,W=4 --state trace": r"from 16 vectors\)\nSpread       2\.7",
    "jade screen examples/h8.fcidump -s hf -s examples/h8_cisd.npy --below -3.72": r"1  examples/h8_cisd.npy",
    "jade moments examples/h4_chain.fcidump --state det:2020 -o moments.json": r"determinant 2020",
    "jade density moments.json --method jackson --plot density.svg": r"^$",
    "jade compare ising:16 --state random": r"\ncpu +\d\.\de-1[3-6]",
    "jade info ising:30": r"1,073,741,824 real amplitudes, 16.0 GiB",
    "mpirun -n 2 jade run ising:22 --checkpoint run.checkpoint": r"sharded over 2 ranks",
    "jade run heisenberg:24": r"Mean energy  -6\n",
    "jade run xxz:24,delta=0.5,open": r"Mean energy  -2.875\n",
    "jade run ising:5x4,hx=3,disorder=0.2,seed=7": r"full space of 20 qubits",
    "jade run hubbard:4x2,U=8": r"4 alpha and 4 beta electrons",
    "jade run anderson:40x40x40,W=4": r"64,000 rows",
    "jade info h.mtx.gz": r"Matrix Market",
    "xzcat h.fcidump.xz | jade info -": r"4 orbitals, 2 alpha and 2 beta",
    "jade info hamlib.zip --key ham_JW-2": r"\d qubits",
    "jade info ising:40 --memory 80GiB": r"1,099,511,627,776 real amplitudes",
    "mpirun -n 4 jade bench ising:N --sizes 18:22:2": r"ising:22",
    "mpirun -n 4 jade moments ising:20 -n 400 --checkpoint ising20.checkpoint -o moments.json": r"qubit 0",
    # The cluster's files are not ours to keep, so H4 stands in for them.
    "jade screen fe2s2.fcidump -s fe2s2_512.csv --below -116.5 --min-weight 0.5 -n 100"
    " --checkpoint fe2s2.checkpoint": r"1  fe2s2_512.csv .* not worth running",
    "jade moments fe2s2.fcidump -s fe2s2_512.csv -n 100 --checkpoint fe2s2.checkpoint -o fe2s2.json": (
        r"list of 2 determinants"
    ),
}
# Lines that build or install, and the file that runs each with the words given.
RUN_BY = {
    "./bootstrap.sh demo": (".ci/run", None),
    "./bootstrap.sh test": (".ci/run", None),
    "bench/gpu": (".ci/run", None),
    "./bootstrap.sh build emulate": (".ci/run", None),
    "build/emulate/bin/jade run examples/h4_chain.fcidump --backend cuda": (".ci/run", None),
    "JADE_EMULATION=ptx build/emulate/bin/jade run examples/h4_chain.fcidump --backend cuda": (
        ".ci/run",
        None,
    ),
    "cmake --preset release && cmake --build --preset release --parallel": (
        "bootstrap.sh",
        "cmake --build --preset",
    ),
    "ctest --preset release": ("bootstrap.sh", "ctest --preset"),
    "cmake --install build/release --prefix ~/.local": ("tests/install/test_linking.py", "--prefix ~/.local"),
    "cpack --config build/release/CPackConfig.cmake": ("tests/install/test_linking.py", "cpack --config"),
    "pip install .": ("tests/install/test_wheels.py", None),
}
# They take from minutes to an hour, and their tables are docs/performance.md and docs/paper.md.
BENCHMARKS = re.compile(r"bench/run\b")


def blocks(language):
    for page in PAGES:
        for found in re.finditer(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S):
            yield page, found[1]


class Manual(CommandTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(PROJECT / "examples", self.folder / "examples")
        (self.folder / "build/release").mkdir(parents=True)
        (self.folder / "build/release/bin").symlink_to(Path(JADE).parent)

    def shell(self, command):
        launcher = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader"
        command = f"PATH=$PWD/build/release/bin:$PATH; {command.replace('mpirun', launcher)}"
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", command],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_every_block_is_of_a_kind_that_is_run(self):
        for page in PAGES:
            text = page.read_text()
            self.assertLessEqual(set(re.findall(r"^```(.*)", text, re.M)[::2]), LANGUAGES, page)
            # An indented block is a formula or a synopsis, never a command to copy.
            self.assertEqual(re.findall(r"^    (?:jade|mpirun|bench/)[^A-Z\n]*$", text, re.M), [], page)
        # test_exporting.py runs these.
        self.assertEqual({page.name for page, _ in blocks("python")}, {"exporting.md"})

    def test_console_blocks_print_what_they_show(self):
        for _, block in blocks("console"):
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                printed = self.shell(f"{command} 2>/dev/null")
                self.assertTrue(
                    doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
                )

    def test_shell_lines(self):
        data = PROJECT / "tests/data"
        shutil.copy(data / "matrix/general.mtx.gz", self.folder / "h.mtx.gz")
        shutil.copy(data / "hdf5/single.zip", self.folder / "hamlib.zip")
        self.shell("xz <examples/h4_chain.fcidump >h.fcidump.xz; cp examples/h4_chain.fcidump fe2s2.fcidump")
        (self.folder / "fe2s2_512.csv").write_text("alpha,beta,coefficient\n1100,1100,0.8\n1010,1010,-0.6\n")
        installing = "".join(path.read_text() for path in PROJECT.glob("tests/install/test_*.py"))
        installing = installing.replace("{module}", "$(pkg-config --variable=fortran_module jade)")
        for line in (
            line.split("  #")[0].strip() for _, block in blocks("sh") for line in block.splitlines()
        ):
            with self.subTest(line):
                if line in PRINTS:
                    self.assertRegex(self.shell(line), PRINTS[line])
                elif line in RUN_BY:
                    self.assertIn(RUN_BY[line][1] or line, (PROJECT / RUN_BY[line][0]).read_text())
                else:
                    self.assertTrue(
                        f'"{line}"' in installing or BENCHMARKS.match(line), "nothing runs this line"
                    )

    def test_python_sessions(self):
        with contextlib.chdir(self.folder):
            for page in PAGES:
                session = "\n".join(block for own, block in blocks("pycon") if own == page)
                test = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
                self.assertEqual(doctest.DocTestRunner(verbose=False).run(test).failed, 0, page)

    def test_programs_are_quoted_from_the_examples_that_are_built(self):
        for language, pattern in (
            ("cpp", "*.cpp"),
            ("c", "*.c"),
            ("fortran", "*.f90"),
            ("cmake", "CMakeLists.txt"),
        ):
            programs = " ".join(
                " ".join(path.read_text().split()) for path in PROJECT.glob(f"examples/{pattern}")
            )
            for page, block in blocks(language):
                self.assertIn(" ".join(block.split()), programs, page)

    def test_sample_files_mean_what_they_say(self):
        # 0.71 - 2 * 1.25 + 0.67, and |0.5 - 0.1i|.
        expected = {
            "fcidump.md": ("hf", "Mean energy  -1.12 "),
            "formats.md": ("index:0", "Spread       0.509902 "),
        }
        for page, block in blocks("text"):
            state, line = expected[page.name]
            self.assertIn(line, self.jade("run", self.write("sample", block), "--state", state).stdout)

    def test_the_smallest_moments_file_loads(self):
        import jade

        for _, block in blocks("json"):
            loaded = jade.load(self.folder / self.write("m.json", block))
            self.assertAlmostEqual(loaded.mean, -0.49 - 0.64 * 1.46)


if __name__ == "__main__":
    unittest.main()
