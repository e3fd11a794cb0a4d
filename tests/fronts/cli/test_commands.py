import csv
import hashlib
import json
import math
import os
import re
import unittest
import xml.etree.ElementTree as ET

from harness import H4, PROJECT, CommandTest


class Commands(CommandTest):
    def test_run_summarises_and_writes_three_files(self):
        out = self.jade("run", H4, "-o", "deep/out").stdout
        self.assertRegex(out, r"Mean energy +-1.42805\d* hartree")  # PySCF's Hartree-Fock energy.
        self.assertIn("qubit 0 is the leftmost bit", out)
        folder = self.folder / "deep/out"
        stored = json.loads((folder / "moments.json").read_text())
        self.assertEqual((len(stored["moments"]), stored["products"], stored["state"]), (101, 50, "hf"))
        self.assertEqual(stored["input_hash"], "sha256:" + hashlib.sha256(H4.read_bytes()).hexdigest())
        header, *rows = csv.reader((folder / "density.csv").read_text().splitlines())
        self.assertEqual(header[:2], ["energy", "density"])
        self.assertAlmostEqual(
            sum(float(row[1]) for row in rows) * (float(rows[1][0]) - float(rows[0][0])), 1, delta=0.02
        )
        self.assertIn("hartree", "".join(ET.parse(folder / "density.svg").getroot().itertext()))

    def test_the_readme_shows_what_the_demo_prints(self):
        shown = re.findall(
            r"^(?:State|Space|Interval|Mean energy|Spread)  .*", (PROJECT / "README.md").read_text(), re.M
        )
        self.assertEqual(len(shown), 5)
        out = self.jade("run", H4).stdout
        for line in shown:
            self.assertIn(line, out)

    def test_the_smallest_jobs_work(self):
        for text, mean, spread in [
            ("2.5 []", "2.5", "0"),
            ("1 [Z0]", "-1", "0"),
            ("0.6 [X0] +\n0.8 [Z0]", "-0.8", "0.6"),
        ]:
            for order in (0, 1, 30):
                out = self.jade("run", self.write("h.txt", text), "--state", "bits:1", "-n", order).stdout
                self.assertRegex(out, rf"Mean energy +{mean}\nSpread +{spread} ")
                stored = json.loads((self.folder / "jade-out/moments.json").read_text())
                self.assertEqual(len(stored["moments"]), order + 1)

    def test_a_wide_interval_hides_neither_the_mean_nor_the_doubt_about_the_spread(self):
        out = self.jade("run", H4, "--interval", "-1e8", "1e8").stdout
        self.assertRegex(out, r"Mean energy +-1.428\d* hartree\nSpread +0 to within 1e\+01 hartree")

    def test_run_and_info_name_the_space_and_why(self):
        for command in ("run", "info"):
            out = self.jade(command, "heisenberg:10").stdout
            self.assertRegex(
                out, r"(?s)5 of the 10 qubits.*252 real amplitudes.*Why +H conserves the magnetisation"
            )
            self.assertIn(
                "1,024 real amplitudes", self.jade(command, "heisenberg:10", "--no-symmetry").stdout
            )

    def test_the_record_holds_the_electrons(self):
        self.assertEqual(self.moments(H4, "--electrons", 3)["electrons"], "2,1")

    def test_qubit_order_and_idle_qubits(self):
        job = [
            self.write("h.txt", "1 [Z0]"),
            "--qubits",
            2,
            "--state",
            "bits:01",
            "-n",
            1,
            "--interval",
            -2,
            2,
        ]
        self.assertEqual(self.moments(*job)["moments"], [1, 0.5])
        self.assertEqual(self.moments(*job, "--qubit0", "right")["moments"], [1, -0.5])

    def test_a_trace_has_errors_and_follows_its_seed(self):
        job = ["anderson:5x5", "--state", "trace", "--vectors", 5, "-n", 6, "--seed"]
        first, again, other = (self.moments(*job, seed) for seed in (1, 1, 2))
        self.assertEqual(first["moments"], again["moments"])
        self.assertNotEqual(first["moments"], other["moments"])
        self.assertEqual(len(first["errors"]), 7)

    def test_density_of_another_programs_moments(self):
        self.write(
            "m.json", '{"format": "jade-moments", "version": 1, "interval": [-1, 1], "moments": [1, 0, -0.5]}'
        )
        rows = self.jade("density", "m.json", "--grid", 7, "--range", "-1.5", "15e-1").stdout.splitlines()[1:]
        self.assertEqual([float(row.split(",")[0]) for row in rows], [-1.5, -1, -0.5, 0, 0.5, 1, 1.5])
        for energy, density in (map(float, row.split(",")[:2]) for row in rows):
            self.assertAlmostEqual(density, 2 / math.pi * math.sqrt(max(0, 1 - energy**2)), 14)

    def test_compare_reports_each_back_end(self):
        out = self.jade("compare", "ising:9", "--state", "random", "-n", 20).stdout
        self.assertLess(float(re.search(r"^cpu +(\S+)", out, re.M)[1]), 1e-12)

    def test_info_sizes_a_job_without_running_it(self):
        self.assertRegex(self.jade("info", "ising:40,hz=1").stdout, r"(?s)16.0 TiB.*Fits +no")
        self.assertRegex(self.jade("info", H4).stdout, r"(?s)4 orbitals.*Fits +yes")
        self.assertIn("reference", self.jade("info").stdout)
        self.assertRegex(
            self.jade("info", "ising:40", "--memory", "80GiB").stdout, r"Needs +219 nodes or GPUs"
        )
        self.assertRegex(
            self.jade("info", "anderson:20x20x20", "--memory", "100KiB").stdout, r"Needs +more than 100 KiB"
        )

    def test_info_estimates_the_time(self):
        self.assertRegex(self.jade("info", H4).stdout, r"Time +\w.*, an estimate")
        self.assertRegex(self.jade("info", "ising:60,hz=1").stdout, r"Time +about \S+ years, an estimate")

    def test_quiet_and_a_pipe_show_no_progress(self):
        self.assertEqual(self.jade("moments", H4, "--quiet").stderr, "")
        self.assertNotIn("\x1b", self.jade("run", H4, env={**os.environ, "LC_ALL": "C"}).stderr)

    def test_every_flag_is_in_the_manual(self):
        manual = (PROJECT / "docs/command-line.md").read_text()
        for command in re.findall(r"^  ([a-z]+)  ", self.jade("--help").stdout, re.M):
            self.assertIn(f"jade {command}", manual)
            for flag in re.findall(r"^  (?:-\w,)?(--[\w-]+)", self.jade(command, "--help").stdout, re.M):
                self.assertIn(flag, manual)


if __name__ == "__main__":
    unittest.main()
