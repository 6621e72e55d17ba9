"""The Model Counting Competition's convention, whole counts, and projection in each command."""

import math
import os
import random
import subprocess
import unittest

from program import ProgramTest, main, parity_checks

CLAUSES = "1 2 0\n-1 3 0\n"  # four solutions; three on the variables 1 and 2
WEIGHTS = "c p weight 1 0.25 0\nc p weight -1 0.75 0\n"


def three_sat(variables, clauses):
    generator = random.Random(1)
    lines = [" ".join(str(v * generator.choice((1, -1)))
                      for v in generator.sample(range(1, variables + 1), 3)) + " 0\n"
             for _ in range(clauses)]
    return f"p cnf {variables} {clauses}\n" + "".join(lines)


class McTest(ProgramTest):
    def mc(self, text, *words, **options):
        self.write("f.cnf", text)
        output, _ = self.run_program("mc", "f.cnf", *words, **options)
        return [line for line in output.splitlines() if not line.startswith("c o ")]

    def test_each_type_of_count(self):
        show = "c p show 1 2 0\n"
        for extra, kind, count, line in (
                ("", "mc", 4, "exact arb int 4"),
                (show, "pmc", 3, "exact arb int 3"),
                (WEIGHTS, "wmc", 2, "exact double prec-sci 2.0000000000000e+00"),
                (WEIGHTS + show, "pwmc", 1.25, "exact double prec-sci 1.2500000000000e+00")):
            lines = self.mc("p cnf 3 2\n" + extra + CLAUSES)
            self.assertEqual(lines[:2] + lines[3:],
                             ["s SATISFIABLE", f"c s type {kind}", f"c s {line}"])
            self.assertRegex(lines[2], r"^c s log10-estimate \S+$")
            self.assertAlmostEqual(float(lines[2].split()[-1]), math.log10(count), 13)

    def test_a_count_of_zero_is_unsatisfiable_only_if_the_clauses_are(self):
        self.assertEqual(self.mc("p cnf 1 2\n1 0\n-1 0\n"), [
            "s UNSATISFIABLE", "c s type mc", "c s log10-estimate -inf", "c s exact arb int 0"])
        zero = "c p weight 1 0 0\nc p weight -1 0.5 0\n"
        self.assertEqual(self.mc(f"p cnf 1 1\n{zero}1 0\n")[:3],
                         ["s SATISFIABLE", "c s type wmc", "c s log10-estimate -inf"])
        self.assertEqual(self.mc(f"p cnf 1 2\n{zero}1 0\n-1 0\n")[0], "s UNSATISFIABLE")

    def test_standard_input_and_the_options_of_a_harness(self):
        process = self.start("mc", "--timeout=3600", "--maxrss=32", "--tmpdir=.", "--maxtmp=1",
                             stdin=subprocess.PIPE)
        output, _ = process.communicate("p cnf 3000 1\n1 2 0\n", timeout=300)
        self.assertEqual(output.splitlines()[-1], f"c s exact arb int {3 * 2 ** 2998}")
        self.run_program("mc", "--timeout=0", "lawn.erg", status=2)
        self.run_program("mc", "lawn.erg", status=3)

    def test_an_estimate_is_marked_as_one(self):
        lines = self.mc(three_sat(300, 700), environment={"STAREXEC_WALLCLOCK_LIMIT": "3"})
        self.assertEqual(lines[0], "s SATISFIABLE")
        self.assertRegex(lines[3], r"^c s heuristic double prec-sci \d\.\d+e\+\d+$")

    def test_the_task_of_a_harness_is_the_type_unless_the_file_has_one(self):
        for start, count in (("", "int 4"), ("c t wmc\n", "2.0000000000000e+00")):
            lines = self.mc(start + "p cnf 3 2\n" + WEIGHTS + CLAUSES, "--task=mc")
            self.assertTrue(lines[-1].endswith(count), lines)

    def test_without_a_count_the_type_is_still_printed(self):
        self.assertEqual(self.mc(three_sat(3000, 12700), "--time", "0.3", "--task=wmc", status=4),
                         ["s UNKNOWN", "c s type wmc"])

    @unittest.skipIf("SANITIZED" in os.environ, "it takes a minute under the sanitizers")
    def test_a_projection_out_of_reach_has_bounds_and_a_warning_and_repeats(self):
        shown = " ".join(map(str, range(1, 101)))
        self.write("f.cnf", three_sat(200, 400) + f"c p show {shown} 0\n")
        first, second = (self.answer("solve", "f.cnf", "--samples", "40", "--threads", threads)
                         for threads in ("1", "2"))
        self.assertEqual((first["status"], first["count"]), ("estimate", None))
        self.assertEqual(first["log10_z"], second["log10_z"])
        self.assertLessEqual(first["log10_floor"], first["log10_lower"])
        self.assertLess(first["log10_lower"], first["log10_z"])
        self.assertLess(first["log10_upper"], 100 * math.log10(2) + 1e-6)
        self.assertIn("sampled search", " ".join(first["warnings"]))

    def test_other_commands_honour_a_projection_or_refuse(self):
        self.write("f.cnf", "p cnf 3 2\nc p show 1 2 0\n" + CLAUSES)
        self.assertEqual(self.answer("bound", "f.cnf")["count"], "3")
        self.assertEqual(self.answer("solve", "f.cnf", "--observe", "3=false")["count"], "1")
        self.assertEqual(self.answer("info", "f.cnf")["hidden"], 1)
        self.write("e", "0")
        for words, status in ((["solve", "f.cnf", "--task", "MPE"], 2),
                              (["solve", "f.cnf", "--method", "or-tree"], 2),
                              (["convert", "f.cnf"], 3), (["uai", "f.cnf", "e", "q", "PR"], 3)):
            output, errors = self.run_program(*words, status=status)
            self.assertEqual(output, "")
            self.assertIn("projected", errors)
        self.assertFalse((self.folder / "f.cnf.PR").exists())

    def test_parity_checks_in_tables_are_solved_to_the_last_digit(self):
        self.write("m.uai", parity_checks(600, 400))
        self.assertEqual(self.answer("solve", "m.uai", "--samples", "1")["count"], str(2 ** 200))

    def test_a_network_has_whole_counts_and_a_weighted_model_has_none(self):
        self.write("path.txt", "".join(f"{v} {v + 1}\n" for v in range(499)))
        self.assertEqual(self.answer("solve", "path.txt", "--colors", "3", "--digits")["count"],
                         str(3 * 2 ** 499))
        self.assertIsNone(self.answer("solve", "lawn.erg", "--digits")["count"])


if __name__ == "__main__":
    main()
