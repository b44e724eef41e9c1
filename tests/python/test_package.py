"""The package, against closed forms."""

import math
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
import tracemalloc
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import rel
from numpy.testing import assert_allclose, assert_array_equal

PAIR = """
param lambda = 1e-3/h
component a, b : exponential(lambda)
component worn, aged : weibull(2, 100 h), repair = lognormal(1 h, 1)
system pair = a | b
"""
ENDLESS = "simulate(unavailability(worn | aged, 1e4 h), runs = 1e10)"


def pair(t, rate=1e-3):
    one = np.exp(-rate * np.asarray(t))
    return one * (2 - one)


def mean_life(model):
    return model.evaluate("mttf(pair)")


class Package(unittest.TestCase):
    def setUp(self):
        self.model = rel.loads(PAIR)
        self.r = self.model.compile("R(pair, t)", "t as h", "lambda")

    def test_arrays_broadcast_in_any_layout(self):
        times, rates = np.arange(24.0).reshape(4, 6), np.array([1e-3, 2e-3, 5e-2])
        for t in (times, times.T, times[::-1, ::2], times.astype("i4"), times.astype(">f8"), 3, [], [[7]]):
            assert_allclose(self.r(t, 1e-3), pair(t), rtol=1e-13)
        assert_allclose(self.r(times[..., None], rates), pair(times[..., None], rates), rtol=1e-13)
        self.assertIsInstance(self.r(1, 1), float)
        expected = pair(times)
        self.r(times, 1e-3, out=times)
        assert_allclose(times, expected, rtol=1e-13)

    def test_contiguous_arrays_are_not_copied(self):
        times, rates, out = np.ones((3, 1_000_000))
        tracemalloc.start()
        self.r(times, rates, out=out)
        self.assertLess(tracemalloc.get_traced_memory()[1], 100_000)
        tracemalloc.stop()
        assert_allclose(out, pair(1, 1), rtol=1e-13)

    def test_gradients_are_in_the_units_of_the_inputs(self):
        f = self.model.compile("F(a, t)", "t as yr", "lambda as FIT")
        years = np.array([1.0, 20])
        by_time, by_rate = f.gradient(years, 500)
        assert_allclose(by_time, 8760 * 500e-9 * np.exp(-500e-9 * 8760 * years), rtol=1e-12)
        assert_allclose(by_rate, 8760e-9 * years * np.exp(-500e-9 * 8760 * years), rtol=1e-12)

    def test_what_is_no_real_number_is_refused(self):
        for wrong in (1j, "1", np.timedelta64(1, "D"), np.ma.masked_equal([1, 2], 2), None):
            self.assertRaises(TypeError, self.r, wrong, 1)
        self.assertRaises(ValueError, self.r, self.model.evaluate("mttf(pair) as yr"), 1)
        self.assertRaises(rel.Error, self.r, 1, [1, -1])
        self.assertRaises(rel.Error, self.r, math.nan, 1)

    def test_results_have_their_unit_and_method(self):
        life = self.model.evaluate("mttf(pair) as d")
        self.assertAlmostEqual(float(life), 1500 / 24)
        self.assertEqual((life.unit, life.method), ("d", "quadrature"))
        self.assertIs(self.model.evaluate("mttf(pair) > 1 yr").value, False)
        repaired = rel.loads("component a, b : exponential(1/h), mttr = 1 h").evaluate("mttf(a | b)")
        self.assertEqual(repaired.method, "Markov chain")
        self.assertRaises(TypeError, float, self.model.evaluate("[1, 2]"))

    def test_params_take_text_numbers_and_results(self):
        for rate in ("2e6 FIT", self.model.evaluate("2 * lambda"), self.model.evaluate("2 * lambda as FIT")):
            self.assertAlmostEqual(float(mean_life(self.model.with_params({"lambda": rate}))), 750)
        self.assertAlmostEqual(float(mean_life(self.model)), 1500)
        listed = rel.loads("param x = [1, 2]\nparam y = 1", params={"x": np.array([1e-20, -3]), "y": 2})
        assert_array_equal(listed.evaluate("x * y"), [2e-20, -6])
        for wrong in ({"lambda": 2e-3}, {"lamda": "1/h"}):
            self.assertRaises(rel.Error, self.model.with_params, wrong)

    def test_a_frame_comes_back_as_it_was(self):
        frame = pd.DataFrame(
            {
                "name": ['a "b", c', "é\n𝜆", "=1+1"],
                "code": ["007", "1,5", "2"],
                "life [h]": [1.234, 0.1 + 0.2, 1e-300],
                "count": [1000.0, -2, 2.0**60],
                "failed": [True, False, True],
            }
        )
        pd.testing.assert_frame_equal(rel.loads("", tables={"t": frame}).evaluate("t").to_pandas(), frame)

    def test_a_table_stands_in_for_a_file_and_brings_its_units(self):
        spans = {"time": pd.to_timedelta([1, 2, 3], unit="D"), "failed": np.array([1, 1, 0])}
        model = rel.loads('let data = read("x.csv")', tables={"x.csv": spans})
        self.assertAlmostEqual(float(model.evaluate("fit(exponential, data).mean")), 72)
        self.assertRaises(ValueError, rel.loads, "", tables={"x.csv": spans})
        self.assertRaises(ValueError, rel.loads, "", tables={"x": {"a": [1], "b": [1, 2]}})
        with self.assertRaises(rel.Error):
            rel.loads("", tables={"x": {"a": [math.nan, 1], "b": [1, 2]}}).evaluate("sum(x.a)")

    def test_pictures_are_svg(self):
        for query in ("plot(pair)", "diagram(pair)"):
            picture = self.model.evaluate(query)._repr_svg_()
            self.assertTrue(ElementTree.fromstring(picture).tag.endswith("svg"))
        self.assertIsNone(mean_life(self.model)._repr_svg_())
        self.assertIn("&lt;b&gt;", self.model.evaluate('table(x = ["<b>"])')._repr_html_())

    def test_errors_and_warnings_have_their_place(self):
        with self.assertRaises(rel.Error) as caught:
            rel.loads("\ncomponent a : exponential(lamda)")
        self.assertIn("^^^^^", str(pickle.loads(pickle.dumps(caught.exception))))
        self.assertEqual([(own.line, own.column) for own in caught.exception.diagnostics], [(2, 27)])
        with self.assertRaisesRegex(rel.Error, "No such file"):
            rel.load("absent.rel")
        with self.assertWarns(rel.ModelWarning) as warned:
            self.model.evaluate("minimize(x => x, 1, 2)")
        self.assertEqual(warned.filename, __file__)

    def test_ctrl_c_interrupts_and_other_threads_run_meanwhile(self):
        timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        self.assertRaises(KeyboardInterrupt, self.model.evaluate, ENDLESS)
        timer.join()
        self.assertAlmostEqual(float(mean_life(self.model)), 1500)

    def test_threads_share_a_function_and_a_model(self):
        with ThreadPoolExecutor(4) as pool:
            assert_allclose(list(pool.map(self.r, range(200), [1e-3] * 200)), pair(range(200)), rtol=1e-13)
            assert_allclose([float(own) for own in pool.map(mean_life, [self.model] * 20)], 1500)

    def test_processes_get_the_model_as_it_was_loaded(self):
        times = np.linspace(0, 1e4, 300_000)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.rel").write_text(PAIR)
            model = rel.load(Path(folder, "m.rel"), params={"lambda": "2e-3/h"})
        self.r(times, 1e-3)  # so that the library's threads run before the fork
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                assert_allclose([float(own) for own in pool.map(mean_life, [model] * 3)], 750)
                assert_allclose(pool.starmap(self.r, [(times, 1e-3)] * 2)[1], pair(times), rtol=1e-12)
                self.assertRaises(rel.Error, pool.apply, self.r, (1, -1))


if __name__ == "__main__":
    warnings.simplefilter("error", rel.ModelWarning)
    unittest.main()
