"""`fit`, expected counts, and the formats that `convert` writes."""

import math

from program import ProgramTest, main

FIT = ["fit", "lawn.erg", "--cases", "days.csv", "--output", "fitted.bif"]
COUNT = ["solve", "lawn.erg", "--cases", "days.csv", "--expected-counts"]


class FitTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("days.csv", "rain;grass;n\nno;dry;6\nno;wet;1,5\nyes;wet;2,5\n")

    def test_complete_rows_with_weights_give_their_frequencies(self):
        answer = self.answer(*FIT, "--weights", "n", "--report", "fit.html")
        self.assertEqual((answer["status"], answer["stop"], answer["warnings"]),
                         ("exact", "precision", []))
        self.assertAlmostEqual(answer["log10_likelihoods"][-1],
                               sum(n * math.log10(n / 10) for n in (6, 1.5, 2.5)))
        self.assertIn("<svg", self.read("fit.html"))
        again = self.answer("solve", "fitted.bif", "--observe", "rain=no,grass=wet")
        self.assertAlmostEqual(10 ** again["log10_z"], 0.15)

    def test_faults_name_their_cause_and_write_nothing(self):
        self.write("pair.uai", "MARKOV 2 2 2 1 2 0 1 4 3 1 1 3")
        self.write("pair.csv", "0,1\n0,1\n")
        self.write("sure.erg", "2 2 2 0 1 0 2 .8 .2 4 1 0 0 1 rain grass no yes dry wet")
        self.write("gap.csv", "rain,n\nno,1\nyes,\n")
        for words, status, cause in (
                (["fit", "pair.uai", "--cases", "pair.csv", *FIT[4:]], 2, "needs a Bayesian"),
                (["fit", "sure.erg", *FIT[2:]], 2, "case 2 is impossible"),
                (FIT[:4], 2, "--output is required"),
                ([*FIT[:2], *FIT[4:]], 2, "--cases is required"),
                ([*FIT, "--pseudo-count", "-1"], 2, "0 or more"),
                ([*FIT, "--weights", "m"], 3, "no column 'm'"),
                ([*FIT, "--weights", "rain"], 3, "is a variable's"),
                ([*FIT[:3], "gap.csv", *FIT[4:], "--weights", "n"], 3, "gap.csv:3"),
                (["convert", "pair.uai", *FIT[4:]], 2, "needs a Bayesian"),
                (COUNT, 2, "give --json")):
            self.assertIn(cause, self.run_program(*words, status=status)[1])
        self.assertFalse((self.folder / "fitted.bif").exists())

    def test_a_table_in_several_blocks_is_summed_and_fitted_whole(self):
        self.write("days.csv", "grass,n\n" + "wet,2\ndry,1\n" * 10_000)
        small = ["--weights", "n", "--memory", "16M"]
        counts = self.answer(*COUNT, *small)["expected_counts"]
        self.assertAlmostEqual(counts[1][1][1], 20_000 * 0.18 / 0.26, 6)
        self.assertAlmostEqual(sum(counts[0]), 30_000, 6)
        self.assertAlmostEqual(self.answer(*FIT, *small)["log10_likelihoods"][-1],
                               20_000 * math.log10(2 / 3) + 10_000 * math.log10(1 / 3), 6)

    def test_logarithms_beyond_a_double_are_read_and_written(self):
        self.write("cold.LG", "MARKOV 2 2 2 1 2 0 1 4 4000 -4000 -inf 4000")
        for name in ("copy.lg", "copy.uai", "copy.lg.gz"):
            self.run_program("convert", "cold.LG", "--output", name)
            self.assertAlmostEqual(self.answer("solve", name)["log10_z"],
                                   (4000 + math.log(2)) / math.log(10), 9)


if __name__ == "__main__":
    main()
