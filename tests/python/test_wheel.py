"""Builds the wheel, installs it into a fresh environment, and uses it away from the checkout."""

import math
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODEL = "component a, b : exponential(1e-3/h)\nR(a | b, 100 h)\n"
JOB = """
import rel
print(rel.load("m.rel").compile("R(a | b, t)", "t as h")([100])[0])
print(*{line.split()[-1] for line in open("/proc/self/maps") if "librel" in line})
"""


class Wheel(unittest.TestCase):
    def test_runs_the_main_job(self):
        with tempfile.TemporaryDirectory() as folder:

            def run(*words):
                own = {"PATH": os.environ["PATH"], "HOME": folder}
                done = subprocess.run(words, cwd=folder, env=own, capture_output=True, text=True, check=False)
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
                return done.stdout

            run(sys.executable, "-m", "venv", "--system-site-packages", "env")
            run("env/bin/pip", "wheel", "--no-index", "--no-deps", ROOT)
            (wheel,) = Path(folder).glob("rel_lang-*.whl")
            run("env/bin/pip", "install", "--no-index", wheel)
            Path(folder, "m.rel").write_text(MODEL)
            value, library = run("env/bin/python", "-c", JOB).splitlines()
            self.assertAlmostEqual(float(value), 1 - math.expm1(-0.1) ** 2, delta=1e-14)
            self.assertIn(Path(folder).resolve(), Path(library).parents)
            self.assertIn("= 0.9909441", run("env/bin/rel", "m.rel"))
            (command,) = Path(folder).glob("env/lib/*/site-packages/rel/_native/rel")
            self.assertIn(str(command.parent.resolve() / "librel.so"), run("ldd", command))


if __name__ == "__main__":
    unittest.main()
