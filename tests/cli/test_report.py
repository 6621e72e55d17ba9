import math
import shlex

from browser import BrowserTest
from program import LAWN, RECKON, main, spin_glass


class Report(BrowserTest):
    def test_an_estimate_is_plotted_with_its_bounds(self):
        self.write("m.uai", spin_glass(12))
        answer = self.answer("bound", "m.uai", "--method", "ao-graph", "--samples", "2000",
                             "--report", "r.html")
        document = self.load("r.html")
        self.assertGreaterEqual(document.tags.count("polyline"), 2)
        text = " ".join(document.texts)
        for part in (f"{answer['log10_z']:.4f}", "99% confidence", "markov_min", "tail index",
                     "induced width", answer["decisions"][0]):
            self.assertIn(part, text)

    def test_the_floor_is_plotted(self):
        self.write("m.uai", spin_glass(4))
        answer = self.answer("solve", "m.uai", "--method", "anneal", "--samples", "2000",
                             "--report", "r.html")
        texts = self.load("r.html").texts
        self.assertIn("certain floor", texts)
        floor = math.floor(answer["log10_floor"] * 1e4) / 1e4
        self.assertIn(f"certain to reach, is {floor:.4f}", " ".join(texts))

    def test_names_stay_text(self):
        name = '<script>alert("rain")</script>&amp;'
        file = "it's <b>$HOME.erg"
        self.write(file, LAWN.format(name + "\x1b[31m"))
        words = ["solve", file, "--task", "MAR", "--report", "r.html"]
        output, _ = self.run_program(*words)
        self.assertNotIn("\x1b", output)
        texts = self.load("r.html").texts
        self.assertIn(name + "\\x1b[31m", texts)
        self.assertIn("0.2600", texts)
        command = next(text for text in texts if text.startswith(RECKON))
        self.assertEqual(shlex.split(command), [RECKON, *words])

    def test_a_walk_has_its_plots(self):
        self.write("e.txt", "".join(f"{v} {v // 2}\n{v} {v // 3}\n" for v in range(1, 90)))
        self.write("n.csv", "id,<i>\n" + "".join(f"{v},{v % 7}\n" for v in range(90)))
        self.run_program("walk", "e.txt", "--attributes", "n.csv", "--feature", "attr:<i>",
                         "--feature", "degree", "--feature", "degree-distribution",
                         "--report", "r.html")
        document = self.load("r.html")
        self.assertEqual(document.tags.count("polygon"), 3)
        self.assertIn("P(degree > d)", " ".join(document.texts))
        self.assertEqual(document.tags.count("figure"), 5)
        for text in ("attr:<i>", "95% region", "share of nodes", "autocorrelation"):
            self.assertIn(text, document.texts)


if __name__ == "__main__":
    main()
