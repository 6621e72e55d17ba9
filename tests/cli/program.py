"""Runs the program in a scratch folder, on models written here."""

import json
import math
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

RECKON = os.environ["RECKON"]
ROOT = Path(__file__).resolve().parents[2]

# P(rain) = 0.2; P(wet | dry weather) = 0.1; P(wet | rain) = 0.9.
LAWN = "2\n2 2\n0\n1 0\n2 .8 .2\n4 .9 .1 .1 .9\n{} grass\nno yes dry wet\n"


def spin_glass(side):
    generator = random.Random(1)
    count = side * side
    edges = [(v - 1, v) for v in range(count) if v % side]
    edges += [(v - side, v) for v in range(side, count)]
    lines = ["MARKOV", str(count), "2 " * count, str(len(edges))]
    lines += [f"2 {a} {b}" for a, b in edges]
    for _ in edges:
        same = math.exp(generator.uniform(-1, 1))
        lines.append(f"4 {same} {1 / same} {1 / same} {same}")
    return "\n".join(lines)


def parity_checks(variables, checks):
    """Independent ones, so that Z is 2 to the power of the variables less the checks."""
    generator = random.Random(1)
    scopes, pivots = [], {}
    while len(scopes) < checks:
        scope = generator.sample(range(variables), 6)
        row = sum(1 << v for v in scope)
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
            scopes.append(" ".join(map(str, [6, *scope])))
    odd = "64 " + " ".join(str(bin(row).count("1") % 2) for row in range(64))
    return "\n".join(["MARKOV", str(variables), "2 " * variables, str(checks), *scopes,
                      *[odd] * checks])


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("lawn.erg", LAWN.format("rain"))

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def read(self, name):
        return (self.folder / name).read_text()

    def start(self, *words, environment=None, **options):
        options.setdefault("stdout", subprocess.PIPE)
        options.setdefault("stderr", subprocess.PIPE)
        process = subprocess.Popen([RECKON, *words], cwd=self.folder, text=True,
                                   env={**os.environ, **(environment or {})}, **options)
        self.addCleanup(process.kill)
        return process

    def run_program(self, *words, status=0, **options):
        process = self.start(*words, **options)
        output, errors = process.communicate(timeout=300)
        self.assertEqual(process.returncode, status, errors)
        return output, errors

    def answer(self, *words, **options):
        return json.loads(self.run_program(*words, "--json", **options)[0])


def main():
    result = unittest.main(exit=False).result
    lacks_package = any(reason.startswith("needs ") for _, reason in result.skipped)
    raise SystemExit(1 if not result.wasSuccessful() else 77 if lacks_package else 0)
