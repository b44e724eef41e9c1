"""`rel lsp`, through its protocol and through Neovim."""

import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

from lsp_client import Client, text_at

HERE = Path(__file__).resolve().parent
PARTS = "# How often a pump stops.\nparam rate = 1e-3/h\n"
MODEL = """import "parts.rel"
component `𝜆 é`, b : exponential(rate)
assembly line(n) {
  component pump : exponential(n * rate)
  requires = pump
}
fn twice(rate) = 2 * rate
system pair = `𝜆 é` | b
mttf(pair) with rate = twice(rate)
assert R(pair, 1 h) < 0.5
"""


class Server(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="rel é "))).resolve()
        (self.folder / "parts.rel").write_text(PARTS)
        (self.folder / "parts.csv").write_text("name,life [h]\npump,100\n")
        self.client = Client(self.folder)

    def tearDown(self):
        self.assertEqual(self.client.close(), 0)

    def ask(self, method, marked, **more):
        """At the $ of the text."""
        self.client.edit("m.rel", marked.replace("$", ""))
        return self.client.at(method, "m.rel", marked.index("$"), **more)

    def underlined(self, text):
        return [text_at(text, own["range"]) for own in self.client.diagnostics("m.rel", text)]

    def hints(self, text):
        self.client.edit("m.rel", text)
        found = self.client.answer(self.client.start_hints("m.rel"))
        return {own["position"]["line"]: own["label"] for own in found}

    def test_each_error_of_a_body_is_underlined_whole(self):
        self.assertEqual(self.underlined("let `😀` = one + `😀é` * two"), ["one", "`😀é`", "two"])
        chain = "markov m {\n up a\n down b\n a -> b : 1 yr\n b -> a : -2/h\n}\n"
        self.assertEqual(self.underlined(chain), ["1 yr", "-2/h"])
        self.assertEqual(len(self.underlined("assembly x() {\n let a = *\n let b = 2\n let c = /\n}\n")), 2)
        self.assertEqual(self.underlined(MODEL.replace("<", ">")), [])

    def test_an_imported_file_has_its_own_errors_and_its_edits_count(self):
        (self.folder / "parts.rel").write_text("param rate = nothing")
        self.hints(MODEL)
        self.client.ask("textDocument/documentSymbol", {"textDocument": self.client.document("m.rel")})
        (problem,) = self.client.published[self.client.document("parts.rel")["uri"]]["diagnostics"]
        self.assertEqual(text_at("param rate = nothing", problem["range"]), "nothing")
        self.assertEqual(self.client.diagnostics("parts.rel", "param rate = 1/h"), [])
        self.assertEqual(self.hints(MODEL)[8], "= 45 min")

    def test_hover_and_definition_cross_files(self):
        marked = MODEL.replace("exponential(rate)", "exponential(ra$te)")
        for part in ("How often a pump stops.", "param", "1/h"):
            self.assertIn(part, self.ask("hover", marked)["contents"]["value"])
        found = self.ask("definition", marked)
        self.assertEqual(found["uri"], self.client.document("parts.rel")["uri"])
        self.assertEqual(text_at(PARTS, found["range"]), "rate")

    def test_rename_follows_the_scopes_and_reaches_closed_files(self):
        (self.folder / "other.rel").write_text('import "parts.rel"\nrate')
        marked = MODEL.replace("exponential(rate)", "exponential($rate)")
        changes = self.ask("rename", marked, newName="q")["changes"]
        lines = {Path(uri).name: [own["range"]["start"]["line"] for own in changes[uri]] for uri in changes}
        self.assertEqual(lines, {"m.rel": [1, 3, 8, 8], "other.rel": [1], "parts.rel": [1]})
        self.assertEqual(len(self.ask("references", marked, context={"includeDeclaration": False})), 5)
        for taken in ("pair", "n"):
            self.assertIn("has a meaning already", self.ask("rename", marked, newName=taken)["message"])

    def test_the_outline_has_members(self):
        found = self.ask("documentSymbol", "$" + MODEL)
        members = {own["name"]: [member["name"] for member in own["children"]] for own in found}
        self.assertEqual(list(members)[-5:], ["𝜆 é", "b", "line", "twice", "pair"])
        self.assertEqual(members["line"][-1:], ["pump"])

    def test_completion_knows_its_place(self):
        for typed, offered, left_out in (
            ("R(pa$", "pair", "yr"),
            ("let t = 25 y$", "yr", "pair"),
            ("component c : exponential(rate), mt$", "mttr", "pair"),
            ('let parts = read("parts.csv")\nsum(parts.$', "life", "pair"),
            ("import life\nlife.$", "known_shape", "pair"),
        ):
            labels = [own["label"] for own in self.ask("completion", MODEL + typed)]
            self.assertIn(offered, labels, typed)
            self.assertNotIn(left_out, labels, typed)

    def test_signature_help_counts_the_arguments(self):
        found = self.ask("signatureHelp", MODEL + "component c : weibull(max(1, 2), $")
        self.assertTrue(found["signatures"][0]["label"].startswith("weibull(shape, scale"))
        self.assertEqual(found["activeParameter"], 1)

    def test_results_stand_beside_queries_and_no_file_is_written(self):
        found = self.hints(MODEL + 'plot(pair, file = "p.svg")')
        self.assertEqual(found, {8: "= 750 h", 9: "fails"})
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["parts.csv", "parts.rel"])

    def test_a_long_query_blocks_nothing_and_an_edit_cancels_it(self):
        text = MODEL + "simulate(R(pair, 1 yr), runs = 1e10)\n1 + 1"
        self.client.edit("m.rel", text)
        waiting = self.client.start_hints("m.rel")
        self.assertIn("system", self.client.at("hover", "m.rel", text.index("pair"))["contents"]["value"])
        self.assertNotIn(waiting, self.client.answers)
        found = self.hints(text + " + 1")
        self.assertEqual(self.client.answer(waiting)["code"], -32801)
        self.assertEqual((found[10], found[11]), ("takes too long here", "= 3"))

    def test_half_typed_texts_and_broken_messages_get_answers(self):
        chance = random.Random(1)
        for example in sorted((HERE.parents[1] / "examples").glob("*.rel")):
            whole = example.read_text()
            for _ in range(6):
                cut = chance.randrange(len(whole))
                marked = whole[:cut] + "$" + whole[cut + chance.choice([1, 9, 40, len(whole)]) :]
                for method in ("hover", "completion", "signatureHelp", "definition", "documentSymbol"):
                    self.assertNotIn("code", self.ask(method, marked) or {}, marked)
        self.client.send(b"{no")
        self.assertEqual(self.client.answer(None)["code"], -32700)
        self.assertEqual(self.client.ask("textDocument/hover", {})["code"], -32602)

    def test_neovim_mends_renames_and_reads_a_result(self):
        lines = ["param lambda = 0.01/h", "component `😀` : exponential(lamda)", "mttf(`😀`)"]
        (self.folder / "model.rel").write_text("\n".join(lines))
        scripts = ["-u", HERE.parents[1] / "editors" / "neovim.lua", "-S", HERE / "neovim_client.lua"]
        own = {"PATH": f"{Path(os.environ['REL']).parent}:{os.environ['PATH']}", "HOME": str(self.folder)}
        words = ["nvim", "--headless", "-n", "-i", "NONE", *scripts]
        done = subprocess.run(words, cwd=self.folder, env=own, input=b"", capture_output=True, check=True)
        self.assertTrue(done.stdout, done.stderr)
        seen = json.loads(done.stdout)
        self.assertEqual(seen["underlined"], "lamda")
        self.assertEqual(seen["lines"][:2], ["param rate = 0.01/h", "component `😀` : exponential(rate)"])
        self.assertTrue(seen["hint"].startswith("= 100 h"))


if __name__ == "__main__":
    unittest.main()
