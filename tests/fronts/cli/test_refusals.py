import os
import pty
import resource
import select
import signal
import subprocess
import unittest

from harness import H4, JADE, CommandTest


class Refusals(CommandTest):
    def test_wrong_calls_exit_with_2(self):
        for pattern, *arguments in [
            ("Usage",),
            ("H is required", "run"),
            ("frobnicate", "frobnicate"),
            ("--order takes a whole number .* not '-1'", "run", H4, "-n", -1),
            ("not '2.5'", "run", H4, "-n", 2.5),
            ("not 'nan'", "run", H4, "--interval", "nan", 1),
            ("LO below HI", "run", H4, "--interval", 1, -1),
            ("auto.cpu.cuda.reference, not 'gpu'", "run", H4, "--backend", "gpu"),
            ("--state trace", "run", H4, "--vectors", 4),
            ("empty", "run", H4, "--state", ""),
            ("is JSON", "moments", H4, "-o", "m.npy"),
            ("jackson", "run", H4, "--method", "best"),
            (r"\.csv or \.npy", "density", "m.json", "-o", "table.png"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(2, pattern, *arguments)

    def test_bad_input_leaves_an_earlier_run_alone(self):
        self.jade("run", H4)
        for pattern, text, *arguments in [
            (r"(?i)X0 X1.*hermitian|hermitian.*X0 X1", "0.5 [Z0] +\n0.5j [X0 X1]", "--state", "plus"),
            (r"h.txt:2.*nan", "0.5 [Z0] +\nnan [X0]", "--state", "plus"),
            (r"h.txt:2", "0.5 [Z0] +\n0.25 [X0 X", "--state", "plus"),
            (r"qubit", "0.5 [Z0 Z1]", "--state", "bits:0"),
            (r"escaped the interval", "3 [X0]", "--state", "bits:0", "--interval", -1, 1),
            (r"needs .*iB of memory, but .*iB is available", "1 [X0] +\n1 [Z59]", "--state", "random"),
        ]:
            with self.subTest(text):
                self.assert_refused(1, pattern, "run", self.write("h.txt", text), *arguments)
                self.assert_refused(1, pattern, "run", "h.txt", *arguments, "-o", "new/folder")
                self.assert_refused(1, pattern, "moments", "h.txt", *arguments, "-o", "m.json")

    def test_an_output_never_replaces_an_input(self):
        self.assert_refused(
            2,
            "would replace the input",
            "moments",
            self.write("h.txt", "1 [Z0]"),
            "--state",
            "plus",
            "-o",
            "./h.txt",
        )

    def test_an_unwritable_output_fails_before_the_computation(self):
        self.assert_refused(
            1, "missing/m.json", "moments", "ising:22", "-n", 10**6, "-o", "missing/m.json", timeout=60
        )

    def test_a_failed_write_leaves_an_earlier_run_alone(self):
        self.jade("run", H4, "-n", 10)
        self.assert_refused(
            1,
            "density.csv",
            "run",
            H4,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        )

    def test_a_long_run_shows_time_left_and_obeys_ctrl_c(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        command = [JADE, "run", "ising:16", "-n", "1e7"]
        with subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=terminal
        ) as process:
            shown = b""
            while b"Products" not in shown and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
        self.assertRegex(shown, rb"Products \d+/5000000: about .* left of .* for order 10000000")
        self.assertEqual(process.returncode, 1)
        self.assertIn(b"interrupted", os.read(screen, 4096))
        self.assertEqual(self.files(), {})


class DamagedRows(CommandTest):
    def test_nothing_is_dropped_as_a_comment_or_a_title(self):
        for text, cause in [
            ("0.5,ZI\n#N/A,IZ\n1,XX\n", "h.txt:2: .*spreadsheet"),
            ("0.5,ZI\n########,IZ\n", "h.txt:2: .*spreadsheet"),
            ("&FCI NORB=1,NELEC=2 /\n#REF! 1 1 1 1\n1.0 1 1 0 0\n0.0 0 0 0 0\n", "h.txt:2: .*spreadsheet"),
            ("H = 2.0\n + 0.5 * ZI\n + 0.25 * IZ\n", "h.txt:[12]"),
            ("1 ZI\n(2,5) IZ\n", "Hermitian"),
        ]:
            self.assert_refused(1, cause, "run", self.write("h.txt", text), "--state", "bits:01")


if __name__ == "__main__":
    unittest.main()
