"""Named posteriors, joint tables, soft evidence, tables of cases and draws."""

import csv
import io
import math
import os
import signal
import unittest

from program import LAWN, ProgramTest, main, spin_glass


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


class QuestionTest(ProgramTest):
    def test_posteriors_have_names_and_follow_the_targets(self):
        answer = self.answer("solve", "lawn.erg", "--task", "MAR", "--target", "Grass,rain",
                             "--joint", "--likelihood", "grass=1:3", "--output", "lawn.MAR")
        weights = [.8 * .9, .2 * .1, .8 * .1 * 3, .2 * .9 * 3]
        self.assertAlmostEqual(answer["log10_z"], math.log10(sum(weights)))
        self.assertEqual(answer["joint"]["variables"], ["grass", "rain"])
        for found, weight in zip(answer["joint"]["probabilities"], weights):
            self.assertAlmostEqual(found, weight / sum(weights))
        self.assertEqual(list(answer["posteriors"]), ["grass", "rain"])
        self.assertEqual([list(row.values()) for row in answer["posteriors"].values()],
                         answer["marginals"])
        self.assertAlmostEqual(answer["posteriors"]["rain"]["yes"], .56 / 1.52)
        self.assertAlmostEqual(float(self.read("lawn.MAR").split()[-1]), .56 / 1.52)
        self.assertIn("grass=wet & rain=no", self.run_program(
            "solve", "lawn.erg", "--task", "MAR", "--target", "grass,rain", "--joint")[0])

    def test_indices_stand_for_missing_names(self):
        self.write("glass.uai", spin_glass(7))
        answer = self.answer("solve", "glass.uai", "--task", "MAR", "--observe", "48=1")
        self.assertEqual(answer["posteriors"]["48"], {"0": 0, "1": 1})
        errors = self.run_program("solve", "glass.uai", "--task", "MAR", "--joint", "--target",
                                  ",".join(map(str, range(24))), "--memory", "256M", status=2)[1]
        self.assertIn("1.68e+07 entries", errors)
        answer = self.answer("solve", "lawn.erg", "--task", "MAR", "--likelihood", "rain=0:0")
        self.assertEqual((answer["status"], answer["posteriors"]), ("impossible", None))

    def test_wrong_calls(self):
        self.write("cases.csv", "rain\nno\n")
        self.write("two.evid", "2\n1 0 0\n1 0 1\n")
        for cause, words in {
                "--joint needs": "solve --task MAR --joint",
                "--target is for": "solve --task MPE --target rain",
                "2 states": "solve --likelihood rain=1:2:3",
                "is an input": "solve --cases cases.csv --output cases.csv",
                "must have one case": "solve two.evid --cases cases.csv",
                "--samples is required": "sample",
                "1 or more": "sample --samples 0",
                "--json needs --output": "sample --samples 1 --json"}.items():
            command, *options = words.split()
            self.assertIn(cause, self.run_program(command, "lawn.erg", *options, status=2)[1])


class CasesTest(ProgramTest):
    TABLE = "status;GRASS;rain\n=1+1;wet;\n-5;NA;yes\n\"a;\"\"b\"\"\";dry;yes\n"

    def setUp(self):
        super().setUp()
        self.write("cases.csv", self.TABLE)
        self.call = ["solve", "lawn.erg", "--cases", "cases.csv", "--likelihood", "rain=1:1"]

    def test_answers_as_csv(self):
        output, errors = self.run_program(*self.call, "--task", "MAR", "--target", "rain")
        self.assertIn("the column 'status' names no variable", errors)
        rows = rows_of(output)
        self.assertEqual(list(rows[0]), ["status", "GRASS", "rain", "reckon:status", "log10_z",
                                         "rain=no", "rain=yes"])
        self.assertEqual([row["status"] for row in rows], ["'=1+1", "-5", 'a;"b"'])
        self.assertAlmostEqual(float(rows[0]["rain=yes"]), .18 / .26)
        self.assertAlmostEqual(float(rows[2]["log10_z"]), math.log10(.02))
        summary = self.run_program(*self.call, "--task", "MAR", "--target", "rain", "--output",
                                   "answers.csv", "--report", "report.html")[0]
        self.assertEqual(self.read("answers.csv"), output)
        self.assertRegex(summary, r"cases +3\nexact +3\n")
        self.assertIn("Case 3", self.read("report.html"))
        again = rows_of(self.run_program("solve", "lawn.erg", "--cases", "answers.csv")[0])
        self.assertEqual((again[0]["status"], again[0]["reckon:reckon:status"]), ("'=1+1", "exact"))

    def test_an_impossible_case_is_one_row(self):
        self.call[-1] = "grass=0:1"
        for options, column, first in [
                (["--task", "MPE"], "best:rain", "yes"),
                (["--task", "MMAP", "--target", "grass"], "best:grass", "wet"),
                (["--task", "MAR", "--target", "rain,grass", "--joint"],
                 "rain=no & grass=dry", "0")]:
            rows = rows_of(self.run_program(*self.call, *options)[0])
            self.assertEqual([row["reckon:status"] for row in rows],
                             ["exact", "exact", "impossible"])
            self.assertEqual((rows[0][column], rows[2][column]), (first, ""))
            self.assertEqual("log10_weight" in rows[0], column.startswith("best:"))

    def test_json_has_cases_even_for_one(self):
        cases = self.answer(*self.call, "--task", "MAR")["cases"]
        self.assertEqual([case["columns"] for case in cases[:2]],
                         [{"status": "=1+1"}, {"status": "-5"}])
        self.assertAlmostEqual(cases[1]["posteriors"]["grass"]["wet"], .9)
        self.write("cases.csv", "rain\nyes\n")
        case, = self.answer(*self.call, "--observe", "grass=dry")["cases"]
        self.assertAlmostEqual(case["log10_z"], math.log10(.02))

    def test_a_bad_cell_leaves_the_old_answers(self):
        self.write("cases.csv", self.TABLE + "x;damp;no\n")
        self.write("answers.csv", "old")
        errors = self.run_program(*self.call, "--output", "answers.csv", status=3)[1]
        self.assertIn("cases.csv:5: row 5, column 'GRASS': there is no state 'damp'; the states "
                      "are 'dry' and 'wet'", errors)
        self.assertEqual(self.read("answers.csv"), "old")

    def test_a_doubtful_row_says_so(self):
        self.write("glass.uai", spin_glass(12))
        self.write("cases.csv", "0\n1\n0\n")
        output, errors = self.run_program("solve", "glass.uai", "--cases", "cases.csv", "--method",
                                          "or-tree", "--proposal", "uniform", "--samples", "50")
        for row in rows_of(output):
            self.assertEqual(row["status"], "estimate")
            self.assertIn("Z", row["warnings"])
        self.assertIn("warning: case 1", errors)


class SampleTest(ProgramTest):
    def test_draws_have_names_and_repeat(self):
        self.write("lawn.erg", LAWN.format("=rain"))
        call = ["sample", "lawn.erg", "--observe", "grass=wet", "--samples", "4000"]
        output, errors = self.run_program(*call)
        rows = rows_of(output)
        self.assertEqual((list(rows[0]), len(rows), errors), (["'=rain", "grass"], 4000, ""))
        self.assertEqual({row["grass"] for row in rows}, {"wet"})
        self.assertAlmostEqual(sum(row["'=rain"] == "yes" for row in rows) / 4000, .18 / .26,
                               delta=5 * .5 / math.sqrt(4000))
        answer = self.answer(*call, "--output", "draws.csv", "--threads", "1")
        self.assertEqual([answer[key] for key in ("status", "samples", "ess")],
                         ["exact", 4000, 4000])
        self.assertEqual(self.read("draws.csv"), output)
        self.assertNotEqual(self.run_program(*call, "--seed", "2")[0], output)
        cases = self.answer("solve", "lawn.erg", "--cases", "draws.csv")["cases"]
        self.assertEqual({round(10**case["log10_z"], 9) for case in cases}, {.08, .18})

    def test_weighted_draws_say_what_they_are_worth(self):
        self.write("glass.uai", spin_glass(34))
        output, errors = self.run_program("sample", "glass.uai", "--samples", "32", "--target", "5")
        weights = [float(row["weight"]) for row in rows_of(output)]
        self.assertEqual((output.splitlines()[0], len(weights)), ("5,weight", 32))
        ess = sum(weights)**2 / sum(weight**2 for weight in weights)
        self.assertIn(f"effective sample size of {ess:.1f}", errors)

    def test_impossible_evidence_gives_no_draws(self):
        self.write("draws.csv", "old")
        errors = self.run_program("sample", "lawn.erg", "--likelihood", "rain=0:0",
                                  "--samples", "5", "--output", "draws.csv", status=4)[1]
        self.assertIn("impossible", errors)
        self.assertEqual(self.read("draws.csv"), "old")

    def test_draws_stream_until_a_signal_or_a_closed_pipe(self):
        for end, status in [(lambda process: process.send_signal(signal.SIGINT), 130),
                            (lambda process: process.stdout.close(), 1)]:
            process = self.start("sample", "lawn.erg", "--samples", "1e15")
            self.assertEqual(len(process.stdout.read(1 << 20)), 1 << 20)
            end(process)
            while not process.stdout.closed and process.stdout.read(1 << 20):
                pass
            self.assertEqual(process.wait(timeout=300), status)
            process.stdout.close()
            process.stderr.close()

    @unittest.skipIf("SANITIZED" in os.environ, "the sanitizer keeps freed memory")
    def test_memory_does_not_grow_with_the_draws(self):
        peaks = []
        for samples in ("1e4", "5e6"):
            with self.start("sample", "lawn.erg", "--samples", samples,
                            "--output", "/dev/null") as run:
                peaks.append(os.wait4(run.pid, 0)[2].ru_maxrss)
        self.assertLess(peaks[1] - peaks[0], 8 << 10)  # in K; the draws would take 40M


if __name__ == "__main__":
    main()
