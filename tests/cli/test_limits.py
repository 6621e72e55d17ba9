"""--memory holds whatever the shape of the input."""

import json
import math
import os
import signal
import subprocess
import sys
import unittest

from program import RECKON, ProgramTest, main

# From a small parent, since a child starts with its parent's peak.
MEASURE = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=open("out", "w"))
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@unittest.skipIf("SANITIZED" in os.environ, "the sanitizers take memory of their own")
class Memory(ProgramTest):
    def run_within(self, megabytes, *words, status=0):
        done = subprocess.run([sys.executable, "-c", MEASURE, RECKON, *words, "--memory",
                               f"{megabytes}M"], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertLess(int(done.stdout), megabytes << 10)
        return done.stderr

    def test_marginals_that_cannot_be_held_are_not_begun(self):
        self.write("m.uai", "MARKOV 4" + " 16777216" * 4 + " 0")
        self.assertIn("holding the marginals",
                      self.run_within(200, "solve", "m.uai", "--task", "MAR", status=4))
        self.assertEqual(self.run_within(200, "sample", "m.uai", "--samples", "5"), "")
        self.run_within(200, "solve", "m.uai", "--json")
        self.assertEqual(json.loads(self.read("out"))["count"], str(2 ** 96))

    def test_cases_of_variables_with_millions_of_values(self):
        self.write("m.uai", "MARKOV 4" + " 16777216" * 4 + " 0")
        self.write("cases.csv", "0\n" + "1\n2\n" * 100)
        self.run_within(200, "solve", "m.uai", "--cases", "cases.csv", "--time", "300")
        self.assertEqual(self.read("out").count(",exact,21.674159"), 200)

    def test_a_signal_cuts_a_long_answer_short(self):
        self.write("m.uai", "MARKOV 1 16777216 0")
        process = self.start("solve", "m.uai", "--task", "MAR", "--json", "--memory", "2G")
        process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
        self.assertEqual(process.returncode, 128 + signal.SIGINT)

    def test_one_large_table(self):
        with open(self.folder / "m.uai", "w") as file:
            file.write(f"MARKOV 22 {'2 ' * 22} 1 22 {' '.join(map(str, range(22)))} {2 ** 22} ")
            file.writelines(["0.5 0.25 " * 2 ** 11] * 2 ** 10)
        self.run_within(100, "solve", "m.uai", "--json")
        self.assertAlmostEqual(json.loads(self.read("out"))["log10_z"], math.log10(.75 * 2 ** 21))

    def test_cases_are_streamed(self):
        with open(self.folder / "cases.csv", "w") as file:
            file.write("id,grass\n")
            file.writelines(f"day {i},{('wet', 'dry', '')[i % 3]}\n" for i in range(300000))
        self.run_within(60, "solve", "lawn.erg", "--cases", "cases.csv", "--task", "MAR")
        with open(self.folder / "out") as answers:
            column = next(answers).split(",").index("rain=yes")
            for i, line in enumerate(answers):
                cells = line.split(",")
                self.assertEqual(cells[0], f"day {i}")
                self.assertAlmostEqual(float(cells[column]), (.18 / .26, .02 / .74, .2)[i % 3])
        self.assertEqual(i, 299999)


class Blocks(ProgramTest):
    def test_they_give_the_answers_of_a_whole_table(self):
        self.write("cases.csv", "id,grass\n" + "".join(f"{i},wet\n{i},\n" for i in range(10000)))
        call = ("solve", "lawn.erg", "--cases", "cases.csv", "--task", "MAR", "--time", "300")
        self.assertEqual(self.run_program(*call, "--memory", "32M")[0], self.run_program(*call)[0])
        blocks = self.answer(*call, "--memory", "32M", "--report", "r.html")["cases"]
        self.assertEqual([(case["columns"], case["posteriors"]) for case in blocks],
                         [(case["columns"], case["posteriors"])
                          for case in self.answer(*call)["cases"]])
        self.assertIn("20000", self.read("r.html"))

    def test_a_bad_last_row_is_found_before_any_answer(self):
        self.write("cases.csv", "grass\n" + "wet\n" * 20000 + "soaked\n")
        output, errors = self.run_program("solve", "lawn.erg", "--cases", "cases.csv", "--memory",
                                          "32M", status=3)
        self.assertEqual(output, "")
        self.assertIn("cases.csv:20002", errors)


if __name__ == "__main__":
    main()
