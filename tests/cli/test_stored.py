"""What users stored with a release opens whole: tests/stored has a file of each version."""

from program import ROOT, ProgramTest, main


class Stored(ProgramTest):
    def restore(self, name):
        self.write(name, (ROOT / "tests/stored" / name).read_text())
        return name

    def test_crawl_caches(self):
        for name, mean, unavailable in (("crawl-1.jsonl", 2, 0),
                                        ("crawl-1-unavailable.jsonl", 1, 1)):
            answer = self.answer("walk", "--crawl", "false", "--start", "a", "--cache",
                                 self.restore(name), "--feature", "attr:x", "--steps", "80",
                                 "--burn-in", "0")
            self.assertEqual((answer["estimates"]["attr:x"]["value"], answer["unavailable"],
                              answer["queries"]), (mean, unavailable, 0))
            self.assertEqual(self.answer("walk", name, "--steps", "80")["edges"], 1)

    def test_comparison_logs(self):
        self.write("nodes", '"#1"\n2\n')
        live = ("--ask", "false", "--nodes", "nodes", "--budget", "3", "--log")
        for name, draws in (("log.csv", 0), ("log-draws.csv", 1)):
            for words in ((), live):
                answer = self.answer("rank", *words, self.restore(name), "--top", "1", "--draws",
                                     "half")
                self.assertEqual((answer["top"], answer["comparisons"], answer["draws"]),
                                 (["#1"], 3, draws))


if __name__ == "__main__":
    main()
