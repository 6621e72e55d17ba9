"""A formula's names, its circuit, and the questions to a projected one."""

import csv
import io
import itertools

from program import ProgramTest, main

# The lamp needs the battery, and one of the motor and the crank is there.
NAMED = ("c 1 MOTOR\nc 2 hand crank\nc 3 BATTERY=y\nc 4$ lamp\nc 5 spare\nc 6 spare\nc 7 12\n"
         "p cnf 7 3\n1 2 0\n-1 -2 0\n-4 3 0\n")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


class FormulaTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("f.cnf", NAMED)

    def test_names_are_always_accepted_and_shown_on_request(self):
        asked = ["solve", "f.cnf", "--task", "MAR", "--observe", "BATTERY=y=true,hand crank=false",
                 "--target", "lamp,1,7", "--likelihood", "lamp=1:3"]
        chances = [{"false": 0.25, "true": 0.75}, {"false": 0, "true": 1},
                   {"false": 0.5, "true": 0.5}]
        for more, names in (([], ["4", "1", "7"]), (["--names"], ["lamp", "MOTOR", "7"])):
            self.assertEqual(self.answer(*asked, *more)["posteriors"], dict(zip(names, chances)))
        draws = self.run_program("sample", "f.cnf", "--samples", "3", "--names")[0]
        self.assertEqual(draws.splitlines()[0], "MOTOR,hand crank,BATTERY=y,lamp,5,6,7")
        self.write("draws.csv", draws)
        for more in ([], ["--names"]):
            answers = self.run_program("solve", "f.cnf", "--cases", "draws.csv", *more)[0]
            self.assertEqual([float(row["log10_z"]) for row in rows_of(answers)], [0] * 3)

    def test_a_wrong_or_shared_name_is_explained(self):
        self.write("shared.csv", "spare\ntrue\n")
        self.write("twice.csv", "1,MOTOR\ntrue,true\n")
        for words, status, cause in ((["--observe", "MOTER=true"], 2, "did you mean 'MOTOR'"),
                                     (["--observe", "spare=true"], 2, "several variables"),
                                     (["--cases", "shared.csv"], 3, "several variables"),
                                     (["--cases", "twice.csv"], 3, "for one variable")):
            self.assertIn(cause, self.run_program("solve", "f.cnf", *words, status=status)[1])

    def test_cases_share_one_circuit(self):
        cells = ["", "true", "false"]
        cases = list(itertools.product(cells, cells))
        self.write("c.csv", "id,lamp,BATTERY=y\n" + "".join(f"x,{a},{b}\n" for a, b in cases))
        answers = self.answer("solve", "f.cnf", "--cases", "c.csv")["cases"]
        pairs = [("false", "false"), ("false", "true"), ("true", "true")]
        for (lamp, battery), answer in zip(cases, answers):
            fitting = sum(lamp in ("", a) and battery in ("", b) for a, b in pairs)
            self.assertEqual(answer["count"], str(16 * fitting))
            self.assertIn("circuit", answer["decisions"][0])

    def test_a_projection_has_marginals_and_draws_of_what_it_shows(self):
        self.write("p.cnf", "p cnf 3 2\nc p show 1 2 0\n1 2 0\n-1 3 0\n")
        posteriors = self.answer("solve", "p.cnf", "--task", "MAR")["posteriors"]
        self.assertEqual(list(posteriors), ["1", "2"])
        self.assertAlmostEqual(posteriors["1"]["true"], 2 / 3)
        lines = self.run_program("sample", "p.cnf", "--samples", "100")[0].splitlines()
        self.assertEqual(set(lines), {"1,2", "true,true", "true,false", "false,true"})
        errors = self.run_program("sample", "p.cnf", "--samples", "1", "--target", "3", status=2)[1]
        self.assertIn("hidden", errors)

    def test_z_is_called_exact_beside_drawn_marginals(self):
        output = self.run_program("solve", "lawn.erg", "--observe", "grass=wet", "--task", "MAR",
                                  "--method", "draw", "--samples", "100")[0]
        self.assertIn("-0.585026652 (exact)", output)
        self.assertIn("the marginals are estimates", output)

    def test_compile_writes_a_circuit_or_leaves_the_file(self):
        self.write("one.cnf", "p cnf 2 1\n-2 0\n")
        self.assertEqual(self.run_program("compile", "one.cnf")[0],
                         "nnf 5 4 2\nL 1\nL -1\nO 1 2 0 1\nL -2\nA 2 2 3\n")
        self.assertEqual(self.run_program("compile", "one.cnf", "--observe", "2=true")[0],
                         "nnf 1 0 2\nO 0 0\n")
        facts = self.answer("compile", "f.cnf", "--output", "f.nnf")
        written = self.read("f.nnf")
        self.assertEqual(written.splitlines()[0], "nnf {nodes} {edges} 7".format(**facts))
        wide = "".join(f"-{v} -{v * k % 499 + 1} 0\n" for v in range(1, 500) for k in (7, 31, 90))
        self.write("wide.cnf", "p cnf 499 1497\n" + wide)
        for words, status, cause in ((["wide.cnf", "--time", "0.3"], 4, "no circuit was written"),
                                     (["lawn.erg"], 2, "only a formula")):
            errors = self.run_program("compile", *words, "--output", "f.nnf", status=status)[1]
            self.assertIn(cause, errors)
            self.assertEqual(self.read("f.nnf"), written)


if __name__ == "__main__":
    main()
