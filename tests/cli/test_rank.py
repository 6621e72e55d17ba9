import math
import shlex
import sys

from browser import BrowserTest
from program import ProgramTest, main

# The later name always wins. It notes each question, and answers wrongly after so many.
JUDGE = r"""
import json, sys
for count, line in enumerate(sys.stdin):
    if count == int(sys.argv[1]):
        print('{"winner": "nobody"}', flush=True)
    with open("asked", "a") as asked:
        asked.write(line)
    print(json.dumps({"winner": max(json.loads(line))}), flush=True)
"""

GAMES = """year;home;away;for;against
1999;c;a;9;0
2001;a;b;2,5;1
2002;b;a;0;3
2003;a;b;1;1
2004;b;a;2;1
"""
COLUMNS = ("--columns", "home,away,for,against")


class Files(ProgramTest):
    def importance(self, *words):
        self.write("g.csv", GAMES)
        answer = self.answer("rank", "g.csv", "--top", "1", *COLUMNS, *words)
        return {node["name"]: node["importance"] for node in answer["nodes"]}

    def test_scores_draws_filters_and_the_prior(self):
        recent = ("--where", "year>=2000")
        self.assertAlmostEqual(self.importance(*recent)["a"], 3 / 5)
        self.assertAlmostEqual(self.importance(*recent, "--prior", "0")["a"], 2 / 3)
        self.assertAlmostEqual(self.importance(*recent, "--draws", "half")["a"], 3.5 / 6)
        self.assertAlmostEqual(self.importance(*recent, "--where", "home=b")["a"], 2 / 4)
        self.write("nodes", "a\nc\n")
        self.assertAlmostEqual(self.importance("--nodes", "nodes")["c"], 2 / 3)

    def test_two_spellings_of_a_name_are_pointed_out(self):
        self.write("r.csv", "winner, loser\nAsh, Elm\nElm, ash\n")
        self.assertIn("r.csv: 'Ash' and 'ash' are taken as different nodes",
                      self.answer("rank", "r.csv", "--top", "1")["warnings"])

    def test_few_results_leave_it_to_the_prior(self):
        self.write("r.csv", "winner,loser\na,b\nc,d\n")
        answer = self.answer("rank", "r.csv", "--top", "2", "--next", "4")
        self.assertEqual(len({tuple(pair) for pair in answer["next"]}), 4)
        self.assertIn("the prior, more than the data", answer["warnings"][0])

    def test_the_centre_is_fitted_only_where_a_pair_never_met(self):
        sparse = "winner,loser\n" + "new,old\n" * 18 + "old,new\n" * 2
        sparse += "".join(f"old,{name}\n" * 9 for name in "abcdefgh")
        for text, words, centre, top in [
                (sparse, (), "fitted", "new"), (sparse, ("--prior", "1"), "even", "old"),
                (sparse, ("--centre", "even"), "even", "old"),
                ("winner,loser\na,b\n", (), "even", "a"),
                ("winner,loser\na,b\n", ("--centre", "fitted"), "fitted", "a")]:
            self.write("r.csv", text)
            answer = self.answer("rank", "r.csv", "--top", "1", "--samples", "50", *words)
            self.assertEqual((answer["centre"], answer["top"]), (centre, [top]))

    def test_the_leaderboard(self):
        self.write("r.csv", "winner,loser,draw\n" + "a,b,0\n" * 300 + "b,a,0\n" * 100
                   + "b,c,0\nc,b,1\n")
        for draws, games, wins in (("drop", 401, 101), ("half", 402, 101.5)):
            nodes = self.answer("rank", "r.csv", "--top", "1", "--draws", draws)["nodes"]
            a, b = (next(node for node in nodes if node["name"] == name) for name in "ab")
            self.assertEqual((b["games"], b["wins"], a["rank_low"]), (games, wins, 1))
            self.assertAlmostEqual(a["strength"] - b["strength"], math.log(3), delta=0.06)
            self.assertAlmostEqual(a["elo"] - b["elo"], 400 * math.log10(3), delta=10)
        even = self.answer("rank", "r.csv", "--top", "1", "--centre", "even")["nodes"][0]
        self.assertEqual((even["games"], even["rank_low"], "elo" in even), (400, 1, False))

    def test_faults_name_their_line(self):
        for text, words, cause in [
                ("winner,loser\na,b\nb,\n", (), "r.csv:3: the column 'loser' is empty"),
                ("winer,loser\na,b\n", (), "r.csv:1: .*'winner'"),
                (GAMES + "2005;a;b;NA;1\n", COLUMNS, "r.csv:7: 'NA' .* not a number")]:
            self.write("r.csv", text)
            self.assertRegex(self.run_program("rank", "r.csv", "--top", "1", *words, status=3)[1],
                             cause)
        self.write("r.csv", "winner,loser\na,b\n")
        self.assertIn("from 1 to 1", self.run_program("rank", "r.csv", "--top", "2", status=2)[1])


class Live(ProgramTest):
    def ask(self, budget, fails_after, status=0):
        self.write("judge.py", JUDGE)
        self.write("nodes", '=1+1\n"a, b"\n$(touch owned)\nzoë\n')
        return self.answer("rank", "--ask", f"{shlex.quote(sys.executable)} judge.py {fails_after}",
                           "--nodes", "nodes", "--top", "1", "--budget", str(budget),
                           "--log", "log.csv", status=status)

    def test_a_rerun_resumes_from_the_log(self):
        self.assertEqual(self.ask(40, 15, status=3)["stop"], "failed")
        self.assertEqual(len(self.read("log.csv").splitlines()), 1 + 15)
        self.write("log.csv", self.read("log.csv") + "zoë,=1")  # as a crash leaves it
        self.write("asked", "")
        answer = self.ask(40, -1)
        self.assertEqual((answer["top"], answer["stop"]), (["zoë"], "budget"))
        self.assertEqual(len(self.read("asked").splitlines()), 25)
        self.assertFalse((self.folder / "owned").exists())
        again = self.answer("rank", "log.csv", "--top", "1", "--nodes", "nodes",
                            "--centre", "fitted")
        self.assertEqual(again["nodes"], answer["nodes"])

    def test_a_report_leaves_the_command_out(self):
        self.write("judge.py", JUDGE)
        self.write("nodes", "a\nb\n")
        judge = f"TOKEN=hunter2 {shlex.quote(sys.executable)} judge.py -1"
        crawler = """TOKEN=hunter2; while read node; do echo '{"neighbors": ["a", "b"]}'; done"""
        ranking = ("rank", "--nodes", "nodes", "--top", "1", "--budget", "5")
        walking = ("walk", "--start", "a", "--steps", "99")
        for words, status in (((*ranking, "--ask", judge), 0), ((*ranking, f"--ask={judge}"), 0),
                              ((*ranking, "--ask", "TOKEN=hunter2 false"), 3),
                              ((*walking, "--crawl", crawler), 0),
                              ((*walking, "--crawl=TOKEN=hunter2 false"), 3)):
            self.write("r.html", "")
            self.run_program(*words, "--report", "r.html", status=status)
            self.assertNotIn("hunter2", self.read("r.html"))
            self.assertTrue(status != 0 or "COMMAND" in self.read("r.html"))

    def test_a_log_of_the_first_format_resumes_and_takes_draws(self):
        self.write("log.csv", 'winner,loser\r\n#note\n,\n"a, b",c\r\n')
        self.write("nodes", '"a, b"\nc\n')
        for judge in ("""while read pair; do echo '{"winner": null}'; done""", "false"):
            answer = self.answer("rank", "--ask", judge, "--nodes", "nodes", "--top", "1",
                                 "--budget", "3", "--log", "log.csv", "--draws", "half",
                                 "--centre", "even")
            self.assertEqual((answer["draws"], answer["comparisons"]), (2, 3))
            self.assertAlmostEqual(answer["nodes"][0]["importance"], 3 / 5)
            self.assertRegex(self.read("log.csv"),
                             r'^winner,loser,draw\n#note\n,\n"a, b",c,0\n'
                             r'(("a, b",c|c,"a, b"),1\n){2}$')
            self.write("log.csv", self.read("log.csv") + 'c,"a, b"')  # as a crash leaves it
        self.assertEqual(self.answer("rank", "log.csv", "--top", "1", "--where", "draw=0")["top"],
                         ["a, b"])

    def test_another_file_is_not_taken_for_a_log(self):
        self.write("log.csv", "my thesis\n")
        self.write("nodes", "a\nb\n")
        self.run_program("rank", "--ask", "cat", "--nodes", "nodes", "--top", "1", "--budget", "1",
                         "--log", "log.csv", status=3)
        self.assertEqual(self.read("log.csv"), "my thesis\n")


class Report(BrowserTest):
    def test_a_simulation_shows_each_policy_and_keeps_names_as_text(self):
        self.write("t.csv", "a,b,p\n<script>,b,0.7\n<script>,c,0.8\nb,c,0.6\n")
        answer = self.answer("rank", "--simulate", "t.csv", "--top", "1", "--budget", "200",
                             "--trials", "200", "--report", "r.html")
        self.assertEqual(answer["top"], ["<script>"])
        self.assertGreater(answer["pcs"], 0.9)
        text = " ".join(self.load("r.html").texts).lower()
        for word in ("<script>", "dam", "aoa", "ea"):
            self.assertIn(word, text)
        self.assertEqual(self.read("r.html").count("<span>&lt;script&gt;</span>"), 2)

    def test_names_are_whole_and_the_table_has_every_node(self):
        names = [f"a-model-with-a-long-name-preview-{number:04}" for number in range(50)]
        rows = "".join(f"{names[0]},{name}\n" for name in names[1:])
        self.write("r.csv", "winner,loser\n" + rows)
        self.answer("rank", "r.csv", "--top", "1", "--samples", "50", "--report", "r.html")
        page = self.read("r.html")
        self.assertIn(f"<span>{names[0]}</span>", page)
        self.assertTrue(all(f"<td>{name}</td>" in page for name in names))


if __name__ == "__main__":
    main()
