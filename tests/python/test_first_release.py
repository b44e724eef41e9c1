"""The examples and the C host of the first release, commit 1cbb960, give the answers that they gave then.

tests/first_release/ holds them unchanged. With REL naming the command of that commit, `--record` prints
answers.json.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "tests" / "first_release"
REL = Path(os.environ["REL"])


def answers_to(example):
    done = subprocess.run([REL, "--json", example.name], cwd=RELEASE, capture_output=True, check=True)
    return json.loads(done.stdout)


def thinned(result):
    """A long table keeps a dozen rows, by their positions. An error estimate is no answer."""
    rows = result.get("rows", [])
    kept = {str(row): rows[row] for row in range(0, len(rows), 1 + len(rows) // 12)}
    return {key: kept if key == "rows" else value for key, value in result.items() if key != "error"}


def record():
    print("{")
    for number, example in enumerate(sorted(RELEASE.glob("*.rel"))):
        results = ",\n".join(json.dumps(thinned(own)) for own in answers_to(example)["results"])
        print(f'{"," if number else ""}"{example.name}": [\n{results}]')
    print("}")


class FirstRelease(unittest.TestCase):
    def assert_kept(self, old, new):
        """There may be further fields now."""
        if isinstance(old, dict):
            for key, value in old.items():
                self.assert_kept(value, new[int(key)] if isinstance(new, list) else new[key])
        elif isinstance(old, list):
            for pair in zip(old, new, strict=True):
                self.assert_kept(*pair)
        elif not (isinstance(old, float) and math.isclose(old, new, rel_tol=1e-9)):
            self.assertEqual(old, new)

    def test_the_examples(self):
        recorded = json.loads((RELEASE / "answers.json").read_text())
        self.assertEqual(sorted(recorded), sorted(path.name for path in RELEASE.glob("*.rel")))
        for name, results in recorded.items():
            for old, new in zip(results, answers_to(RELEASE / name)["results"], strict=True):
                with self.subTest(example=name, query=old["query"]):
                    self.assert_kept(old, new)

    def test_the_host_with_its_own_header_and_with_the_present_one(self):
        def cable(years, fit):
            failed = -math.expm1(-fit * 8760e-9 * years)
            return f"R({years} yr) at {fit} FIT = {(1 - failed**3) * (1 - failed**2) ** 2:.9f}\n"

        libraries = REL.parents[1] / "lib"
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "rel").mkdir()
            shutil.copy(RELEASE / "rel.h.txt", Path(folder, "rel", "rel.h"))
            for headers in (folder, ROOT / "runtime" / "include"):
                source = ["-Werror", f"-I{headers}", "-x", "c", RELEASE / "host.c.txt"]
                link = [f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lrel"]
                subprocess.run(["cc", *source, *link], cwd=folder, check=True)
                printed = subprocess.check_output(["./a.out"], cwd=folder, text=True)
                self.assertEqual(printed, cable(10, 500) + cable(25, 500) + cable(25, 100))


if __name__ == "__main__":
    if sys.argv[1:] == ["--record"]:
        record()
    else:
        unittest.main()
