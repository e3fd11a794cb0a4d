"""A copy of the project in a temporary folder, and commands run there as a user would run them."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
STRICT = os.environ.get("JADE_WARNINGS_AS_ERRORS", "OFF")
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader"


class OutsideTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.source = cls.folder / "jade"
        for name in cls.shell("git ls-files --cached --others --exclude-standard", PROJECT).splitlines():
            (cls.source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, cls.source / name)

    @classmethod
    def shell(cls, command, folder=None, succeeds=True, **variables):
        """With the presets' compiler and generator, so that ccache has every object already."""
        variables = {**os.environ, "CXX": shutil.which("c++"), "CMAKE_GENERATOR": "Ninja", **variables}
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", command],
            cwd=folder or cls.folder,
            env={name: str(value) for name, value in variables.items()},
            capture_output=True,
            text=True,
            check=False,
        )
        if (done.returncode == 0) != succeeds:
            raise AssertionError(
                f"{command}\nended with {done.returncode}:\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
            )
        return done.stdout if succeeds else done.stderr

    def documented(self, page, command):
        """The command, once it is known to stand in the manual word for word."""
        self.assertIn(command, (PROJECT / page).read_text())
        return command
