import json
import math
import signal
import time

from program import ProgramTest, main, spin_glass


def weight_in(model, values):
    """log10, from the text of a spin glass."""
    lines = model.splitlines()[4:]
    scopes, tables = lines[:len(lines) // 2], lines[len(lines) // 2:]
    total = 0
    for scope, table in zip(scopes, tables):
        _, a, b = map(int, scope.split())
        total += math.log10(float(table.split()[1 + 2 * values[a] + values[b]]))
    return total


class Assignments(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("wet", "1 1 1")
        self.write("q", "1 0")

    def test_mpe_has_every_variable_by_number_and_by_name(self):
        answer = self.answer("solve", "lawn.erg", "wet", "--task", "MPE", "--output", "out")
        self.assertEqual((answer["status"], answer["weight_is_exact"]), ("exact", True))
        self.assertEqual(answer["assignment"], [1, 1])
        self.assertEqual(answer["states"], {"rain": "yes", "grass": "wet"})
        self.assertAlmostEqual(answer["log10_weight"], math.log10(0.18))
        self.assertEqual(answer["log10_upper"], answer["log10_weight"])
        self.assertEqual(self.read("out"), "MPE\n2 1 1\n")
        text, _ = self.run_program("solve", "lawn.erg", "wet", "--task", "MPE")
        self.assertRegex(text, r"rain +yes\n")

    def test_mmap_keeps_the_order_of_its_query(self):
        self.write("both", "2 1 0")
        for query in (("--query", "both"), ("--target", "grass,rain")):
            answer = self.answer("solve", "lawn.erg", "--observe", "rain=no", "--task", "MMAP",
                                 *query, "--output", "out")
            self.assertEqual(list(answer["states"].items()), [("grass", "dry"), ("rain", "no")])
            self.assertEqual(self.read("out"), "MMAP\n2 1 0 0 0\n")
        answer = self.answer("solve", "lawn.erg", "--task", "MMAP", "--target", "grass")
        self.assertAlmostEqual(answer["log10_weight"], math.log10(0.74))

    def test_a_query_of_nothing_weighs_z(self):
        self.write("q", "0")
        answer = self.answer("solve", "lawn.erg", "wet", "--task", "MMAP", "--query", "q")
        self.assertEqual(answer["assignment"], [])
        self.assertAlmostEqual(answer["log10_weight"], math.log10(0.26))
        self.assertIn("no variable", answer["warnings"][0])

    def test_wrong_calls_and_bad_queries(self):
        for words in (("--task", "MMAP"), ("--query", "q"), ("--task", "MMAP", "--target", "hail"),
                      ("--task", "MMAP", "--query", "q", "--target", "rain"),
                      ("--task", "MPE", "--method", "resample")):
            self.run_program("solve", "lawn.erg", *words, status=2)
        self.write("q", "2\n0\n0\n")
        _, errors = self.run_program("solve", "lawn.erg", "--task", "MMAP", "--query", "q",
                                     status=3)
        self.assertIn("q:3: 'rain' is in the query twice", errors)

    def test_each_case_has_its_line_and_an_impossible_one_no_values(self):
        self.write("m.uai", "MARKOV 2 2 2 1 2 0 1 4 1 2 0 3")
        self.write("e", "2\n1 1 0\n2 0 1 1 0\n")
        answer = self.answer("solve", "m.uai", "e", "--task", "MPE", "--output", "out")
        self.assertEqual([case["status"] for case in answer["cases"]], ["exact", "impossible"])
        self.assertEqual(self.read("out"), "MPE\n2\n2 0 0\n0\n")

    def test_both_competition_conventions(self):
        for task, result in (("MPE", "MPE\n2 1 1\n"), ("MMAP", "MMAP\n1 0 1\n")):
            self.run_program("uai", "lawn.erg", "wet", "q", task)
            self.assertEqual(self.read(f"lawn.erg.{task}"), result)
            self.run_program("uai", task, environment={
                "MODEL": "lawn.erg", "EVID": "wet", "QUERY": "q", "RESULT": "out"})
            self.assertEqual(self.read("out"), result)

    def test_the_file_improves_and_a_signal_prints_the_best_so_far(self):
        model = spin_glass(60)
        self.write("m.uai", model)
        self.write("none", "0")
        result = self.folder / "m.uai.MPE"
        process = self.start("uai", "m.uai", "none", "q", "MPE", "--json",
                             environment={"INF_TIME": "3600"})
        weights = []
        while len(set(weights)) < 2:
            self.assertIsNone(process.poll())
            if result.exists():
                weights.append(weight_in(model, list(map(int, result.read_text().split()[2:]))))
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=60)[0])
        self.assertEqual(process.returncode, 128 + signal.SIGINT)
        self.assertEqual(answer["status"], "estimate")
        self.assertEqual(weights, sorted(weights))
        self.assertAlmostEqual(answer["log10_weight"], weight_in(model, answer["assignment"]))
        self.assertGreaterEqual(answer["log10_weight"], weights[-1] - 1e-9)

    def test_the_report_plots_the_weight_and_its_bound(self):
        self.write("m.uai", spin_glass(40))
        self.run_program("solve", "m.uai", "--task", "MPE", "--samples", "100",
                         "--report", "r.html")
        for text in ("best weight", "upper bound", "not proved the best", "<svg"):
            self.assertIn(text, self.read("r.html"))


if __name__ == "__main__":
    main()
