"""Seeded models, and answers for them that owe nothing to reckon."""

import importlib
import json
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import reckon

ROOT = Path(__file__).resolve().parents[2]
INSTANCES = ROOT / "instances"


def random_model(seed, variables=6, factors=7):
    """With named states, and its whole table of weights."""
    generator = np.random.default_rng(seed)
    sizes = generator.integers(2, 4, variables)
    model = reckon.Model()
    for v, size in enumerate(sizes):
        model.add_variable(f"v{v}", [f"s{x}" for x in range(size)])
    whole = np.ones(sizes)
    for _ in range(factors):
        scope = generator.permutation(variables)[:generator.integers(1, 4)]
        table = generator.random(sizes[scope]) * (generator.random(sizes[scope]) > 0.05)
        model.add_factor([f"v{v}" for v in scope], table)
        whole = np.einsum(whole, range(variables), table, scope.tolist(), range(variables))
    return model, whole


def weighted(whole, evidence, likelihood=None):
    """Names are those of `random_model`."""
    weights = dict(likelihood or {})
    for name, state in evidence.items():
        indicator = np.eye(whole.shape[int(name[1:])])[int(state[1:])]
        weights[name] = indicator * weights.get(name, 1)
    for name, row in weights.items():
        whole = np.einsum(whole, range(whole.ndim), row, [int(name[1:])], range(whole.ndim))
    return whole


def summed_to(whole, names):
    return np.einsum(whole, range(whole.ndim), [int(name[1:]) for name in names])


def spin_glass(side):
    generator = np.random.default_rng(1)
    model = reckon.Model()
    for v in range(side * side):
        model.add_variable(2)
        for other in [v - 1] * (v % side > 0) + [v - side] * (v >= side):
            model.add_factor([other, v], np.exp(generator.uniform(-1, 1) * (2 * np.eye(2) - 1)))
    return model


class PackageTest(unittest.TestCase):
    """Runs in a scratch folder. A warning that no test expects is an error."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)
        filters = warnings.catch_warnings()
        filters.__enter__()
        self.addCleanup(filters.__exit__)
        warnings.simplefilter("error", reckon.ReckonWarning)
        warnings.simplefilter("ignore", ImportWarning)  # networkx looks for SciPy

    def need(self, package):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return importlib.import_module(package)
        except ImportError:
            self.skipTest(f"{package} is not installed")

    def command(self, *words):
        return subprocess.run([os.environ["RECKON"], *map(str, words)], capture_output=True,
                              text=True, timeout=300)

    def assert_same_as_command(self, answer, *words):
        printed = json.loads(self.command(*words, "--json").stdout)
        self.assertEqual({**answer.to_dict(), "seconds": 0}, {**printed, "seconds": 0})


def main():
    result = unittest.main(exit=False).result
    raise SystemExit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
