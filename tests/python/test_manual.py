"""Runs the examples of docs/python.md."""

import doctest
import os
import re
import tempfile
import unittest
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").resolve().read_text()


def blocks(kind):
    return re.findall(f"```{kind}\n(.*?)```", PAGE, re.DOTALL)


class Manual(unittest.TestCase):
    def test_shows_what_the_package_does(self):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            Path("model.rel").write_text(blocks("rel")[0])
            text = "\n".join(blocks("pycon"))
            examples = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
            failed, attempted = doctest.DocTestRunner().run(examples)
        self.assertEqual(failed, 0)
        self.assertEqual(attempted, PAGE.count("\n>>> "))


if __name__ == "__main__":
    unittest.main()
